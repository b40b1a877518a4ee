"""The local web page, a second front end to the pipeline beside the commands.

A request passes through `server`, `guard` and `urls` to `actions` and the open `session`. `data`,
`results` and `trial` turn the pipeline's findings into JSON. `choices`, `files` and
`saved_measures` write to the project. `static/` is what the browser runs.
"""
