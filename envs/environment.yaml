# The libraries that fetalbench uses, in the versions of requirements.txt. `--sdm conda` builds this
# for the workflow's jobs. Snakemake copies the file elsewhere to do so, so it must name no other.
name: fetalbench
channels: [conda-forge]
dependencies:
  - python=3.11
  - pip
  - pip:
      - edfio==0.4.18
      - h5py==3.16.0
      - jinja2==3.1.6
      - matplotlib==3.11.2
      - numba==0.68.1
      - numpy==2.4.6
      - openpyxl==3.1.5
      - pandas==3.1.2
      - pingouin==0.7.0
      - platformdirs==4.16.0
      - psutil==7.2.2
      - pydantic==2.14.4
      - pywavelets==1.9.0
      - pyyaml==6.0.5
      - requests==2.34.2
      - rich==15.0.0
      - scikit-learn==1.9.1
      - scipy==1.17.1
      - seaborn==0.13.2
      - snakemake==9.27.2
      - snakemake-executor-plugin-slurm==2.8.0
      - soundfile==0.14.0
      - statsmodels==0.15.0
      - typer==0.29.5
      - urllib3==2.8.1
      - wfdb==4.3.1
