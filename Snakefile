# The whole benchmark: `snakemake --cores N`, or `fetalbench run`. Settings are in config.yaml.
#
# Each study goes through the same stages, and the report then gathers them all:
#
#   simulate_STUDY -> score_STUDY -> test_STUDY -> plot_STUDY -> write_report
#
# The studies are the folders of src/fetalbench/studies/:
#   fecg         Baldazzi 2020 and 2019: which stationary wavelet transform cleans a fetal ECG best?
#   fpcg         Tomassini 2019: which wavelet filter cleans fetal heart sounds best?
#   extraction   Sulas 2020: do several chest leads cancel the mother's ECG better than one?
#   compression  Almagro 2006: does a wavelet shaped like the ECG compress abdominal leads well?
#   leaderboard  Every method, built in or added, ranked on its task.


include: "workflow/rules/common.smk"
include: "workflow/rules/simulate.smk"
include: "workflow/rules/train.smk"
include: "workflow/rules/methods.smk"
include: "workflow/rules/test.smk"
include: "workflow/rules/report.smk"


report: "workflow/report/workflow.rst"


rule all:
    default_target: True
    input:
        rules.write_report.output,
        rules.train.input,


onstart:
    # Withdraws the old report, and lets local jobs start from a process that has done the imports.
    launch.begin(workflow)


onsuccess:
    if launch.COMMAND not in os.environ:
        print(launch.headlines())
