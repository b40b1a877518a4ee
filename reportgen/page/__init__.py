"""The local page: one more front over the pipeline, beside the commands.

server → guard → routes → session. `data`, `results` and `trial` turn what the pipeline found into
JSON, `choices`, `files` and `kept` write to the project, and `static/` is what the browser runs.
"""
