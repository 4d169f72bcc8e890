from pathlib import Path

from cardiobench.core.files import write_csv, write_text
from cardiobench.project.jobs import job
from cardiobench.report.exports import table_files
from cardiobench.report.headlines import read_headlines

FIGURES = ("kapen/confusion_paper", "kapen/confusion_patients", "kapen/ranking", "kapen/strips")

with job(snakemake.log[0]):
    folder, tables = Path(snakemake.output.folder), table_files(snakemake.input.tables)
    copies = {f"{name}.csv": path for name, path in tables.items() if name != "sensitivity"}
    figures = Path(snakemake.input.figures).parent
    copies |= {f"{name.replace('/', '_')}.svg": figures / f"{name}.svg" for name in FIGURES}
    for name, path in copies.items():
        write_text(folder / name, path.read_text(encoding="utf-8"))
    write_csv(folder / "headlines.csv", read_headlines(tables))
