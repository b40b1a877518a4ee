"""Assumptions that both reading and calculating may make. Being equal, they are recorded once."""

from reportgen.model.findings import Assumption

SUSPECT_RING = Assumption(
    "suspect_ring",
    "Кольцо, которое могло возникнуть из-за ошибки в данных, учтено как действующее.",
    needs="подтверждение кольца по схеме сети",
    condition="кольцо, показанное в исходных данных, действительно существует",
)
OVER_BOILERS = Assumption(
    "capacity_over_boilers",
    "Мощность нетто больше суммы мощностей котлов; в расчет принята сумма мощностей котлов.",
    needs="полный перечень котлов или уточненная мощность нетто",
)
DETACHED_SEGMENTS = Assumption(
    "detached_segments",
    "Участки, не связанные ни с одним источником, в расчет надежности не включены.",
    needs="места присоединения этих участков",
)
OWN_TABLE_UNUSED = Assumption(
    "own_table_unused",
    "Часть представленных данных содержит ошибки и в расчете не учтена; с их учетом показатели "
    "надежности могут оказаться ниже.",
    needs="исправленные исходные таблицы",
    condition="данные, не учтенные из-за ошибок в них, не ухудшают показателей",
    prominent=True,
)
UNCLEAR_HEADING = Assumption(
    "unclear_heading",
    "Отдельные подзаголовки исходных таблиц не удалось сопоставить с источниками. Строки под ними "
    "отнесены к системам по соседним строкам и именам узлов, но могут описывать другую систему.",
    needs="источники, к которым относятся строки под этими подзаголовками",
    condition="строки под нераспознанными подзаголовками отнесены к своим системам верно",
)
OPEN_QUESTION = Assumption(
    "open_question",
    "В исходных данных есть расхождения или записи, допускающие разное толкование; вопросы по ним "
    "не сняты.",
    needs="ответы на вопросы по исходным данным",
    condition="исходные данные, вопросы по которым не сняты, истолкованы верно",
)
# No cautious case can be calculated for these, so every pass of a system in doubt is conditional.
READING_DOUBTS = (OWN_TABLE_UNUSED, UNCLEAR_HEADING, OPEN_QUESTION)
