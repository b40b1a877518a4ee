"""A fictional village: the school and a house hang from one chamber, a club from the next."""

SETTINGS = """\
# Мой комментарий
municipality = "Село"  # как в уставе
base_year = 2025
horizon_year = 2030

[climate]
station = "Тотьма"
"""
TABLES = {
    "segments.csv": """\
id;from;to;length_m;diameter_mm;year
1;Котельная;ТК-1;300;200;1985
2;ТК-1;Школа;50;80;1990
3;ТК-1;Дом;60;80;1990
4;ТК-1;ТК-2;200;100;1990
5;ТК-2;Клуб;40;50;2010
""",
    "consumers.csv": """\
id;name;node;load_gcal_h;category
1;Школа;Школа;0,2;2
2;Дом;Дом;0,1;2
3;Клуб;Клуб;0,05;2
""",
    "sources.csv": "id\nКотельная\n",
}


def village(folder, **files):
    """`files` replace or add whole files; the name's last `_` stands for a dot."""
    own = {".".join(name.rsplit("_", 1)): text for name, text in files.items()}
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in ({"project.toml": SETTINGS} | TABLES | own).items():
        (folder / name).write_text(text, "utf-8")
    return folder


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir() if file.is_file()}
