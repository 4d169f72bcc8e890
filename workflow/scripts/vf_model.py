from cardiobench.models.store import save_model
from cardiobench.project.jobs import job
from cardiobench.training.rhythms.records import gather_paths, load_cases, load_leads, records_in
from cardiobench.training.rhythms.vf_recipe import learning_strips, make_examples, train_vf

with job(snakemake.log[0]):
    inputs, seed = snakemake.input, snakemake.params.seed
    cases = load_cases(gather_paths(snakemake.params.names, inputs.records, inputs.arrests))
    noise = map(load_leads, records_in(inputs.nstdb).values())
    strips = learning_strips(inputs.alarms, inputs.hand_held)
    save_model(snakemake.output.model, train_vf(make_examples(cases, strips, noise, seed), seed))
