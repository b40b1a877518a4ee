"""What the page does about files on the user's disk."""

import json

from reportgen.page.building import Builder
from tests.page.projects import village


def test_a_renamed_project_is_closed_so_that_another_can_be_opened(client, tmp_path):
    folder = village(tmp_path / "Село")
    client.workspace("open", path=str(folder))
    client.project("data")
    renamed = folder.rename(tmp_path / "Поселок")
    assert client.workspace("state") == {"project": None, "gone": str(folder)}
    client.workspace("open", path=str(renamed))
    assert client.workspace("state")["project"]["name"] == "Поселок"


def test_a_download_is_named_by_its_town_and_year(tmp_path):
    builder = Builder(tmp_path, tmp_path)
    assert builder.download_name("chapter.docx") == "chapter.docx"
    (tmp_path / ".built.json").write_text(json.dumps({"town_and_year": 'МО "Село" 2025'}))
    assert builder.download_name("chapter.docx") == "Глава о надежности – МО Село 2025.docx"
