"""Assumptions that both reading and calculating may make. Being equal, they are recorded once."""

from reportgen.model.assumptions import Assumption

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
