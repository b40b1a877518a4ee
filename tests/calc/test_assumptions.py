from reportgen.model.findings import Assumption, Problem, record


def test_like_entries_merge_and_keep_their_subjects_and_warnings():
    warning = Problem(
        "Год", "Нет года.", "", "warning", assumption=Assumption("year", "А.", ("2",))
    )
    found = record([Assumption("year", "А.", ("1",)), warning, Assumption("year", "А.", ("1",))])
    assert found == (Assumption("year", "А.", ("1", "2"), warnings=(warning,)),)


def test_a_bare_warning_enters_in_its_own_words_and_a_note_does_not():
    warning = Problem("Длина", "Длина необычна.", "Проверьте.", "warning", file="а.csv", row=3)
    (entry,) = record([Problem("Файл", "Не прочитан.", severity="note"), warning])
    assert (entry.text, entry.subjects) == ("Длина необычна.", ("а.csv, строка 3",))
