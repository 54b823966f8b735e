# `make docs` builds the manual into site/, which opens from the disk and needs no network.
site_name: fetalbench
site_description: A benchmark of fetal ECG and heart-sound processing
strict: true
use_directory_urls: false
plugins: [] # the search needs a web server
hooks: [docs/scripts/hooks.py]
exclude_docs: /scripts/
not_in_nav: /about.md

theme:
  name: readthedocs
  highlightjs: false # it would come from the network
  navigation_depth: 2
extra_css: [style/manual.css]
markdown_extensions:
  - codehilite: {noclasses: true, guess_lang: false}
  - toc: {permalink: true}

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - Start here:
      - Overview: index.md
      - Tutorial: start/tutorial.md
      - Install: start/install.md
      - Glossary: start/glossary.md
  - Reproduce the papers:
      - Published results: results/published/README.md
      - Reproduce the published run: papers/reproduce.md
      - Baldazzi 2020: papers/baldazzi2020.md
      - Baldazzi 2019: papers/baldazzi2019.md
      - Tomassini 2019: papers/tomassini2019.md
      - Sulas 2020: papers/sulas2020.md
      - Almagro 2006: papers/almagro2006.md
      - Statistics and verdicts: papers/statistics.md
      - The simulators: papers/simulation.md
  - Add a method:
      - The guide: benchmark/add-a-method.md
      - Trained methods: benchmark/trained-methods.md
      - The protocol: benchmark/protocol.md
      - Scores and controls: benchmark/tasks.md
  - Run the workflow:
      - Run the studies: workflow/running.md
      - Use a cluster: workflow/cluster.md
      - Add the public data sets: workflow/data.md
      - Study your own data: workflow/own-data.md
  - Your recordings:
      - Clean a recording: recordings/cleaning.md
      - Clean many recordings: recordings/many.md
      - File formats: recordings/formats.md
      - Measurements: recordings/measurements.md
      - Compress a recording: recordings/codec.md
  - The methods:
      - Which method to use: methods/choosing.md
      - Finding beats: methods/detection.md
      - Is it a fetus?: methods/credibility.md
      - Separating the fetus: methods/separation.md
      - The denoiser auto: methods/denoising.md
      - Heart rate from sounds: methods/sound-rate.md
      - Classical baselines: methods/baselines.md
      - Wavelet denoisers: methods/wavelets.md
      - The canceller QRD-RLS: methods/qrd-rls.md
      - Filters for heart sounds: methods/sound-filters.md
  - Reference:
      - Commands: reference/commands.md
      - Settings: reference/settings.md
      - Python API: reference/api.md
      - Speed and memory: reference/speed.md
      - Changelog: CHANGELOG.md
      - Contributing: CONTRIBUTING.md
