# Stage 1: simulate the records. Real ones are read from the folder that the setting `data` names.

for STUDY in studies():

    rule:
        name:
            f"simulate_{STUDY}"
        input:
            spec=lambda wildcards, study=STUDY: PLAN.simulate_spec(study),
        output:
            # Replicate 0, as DATASET/RECORD.mat, RECORD_truth.mat and RECORD_beats.csv, with a
            # sample sheet DATASET/samples.csv.
            records=directory(f"results/{STUDY}/simulated"),
            # Lists those files and their labels for the scoring jobs.
            listing=f"results/work/{STUDY}/simulated.json",
        log:
            f"results/logs/{STUDY}/simulate.log",
        priority: 5
        conda:
            JOB_ENVIRONMENT
        params:
            script=job_script("simulate.py"),
        shell:
            "{params.script} {input.spec:q} --records {output.records:q}"
            " --listing {output.listing:q} > {log:q} 2>&1"
