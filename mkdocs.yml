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
      - Glossary: start/glossary.md
  - How to:
      - Install: start/install.md
      - Clean a recording: recordings/cleaning.md
      - Clean many recordings: recordings/many.md
      - Add a method: benchmark/add-a-method.md
      - Train a method: benchmark/trained-methods.md
      - Run the studies: workflow/running.md
      - Add the public data sets: workflow/data.md
      - Study your own data: workflow/own-data.md
      - Use a cluster: workflow/cluster.md
      - Compress a recording: recordings/codec.md
  - The studies:
      - Denoising the fetal ECG: papers/baldazzi2020.md
      - Filtering heart sounds: papers/tomassini2019.md
      - One chest lead or three: papers/sulas2020.md
      - Compression: papers/almagro2006.md
      - The protocol: benchmark/protocol.md
      - Ranking extractors and detectors: benchmark/tasks.md
      - Ranking denoisers: benchmark/leaderboard.md
      - Statistics and verdicts: papers/statistics.md
      - The ECG simulators: papers/simulation.md
      - Published results: results/published/README.md
  - The methods:
      - Which method to use: methods/choosing.md
      - Finding beats: methods/detection.md
      - Is it a fetus?: methods/credibility.md
      - Separating the fetus: methods/separation.md
      - The denoiser auto: methods/denoising.md
      - Heart rate from sounds: methods/sound-rate.md
      - Measurements: recordings/measurements.md
      - Classical baselines: methods/baselines.md
      - Wavelet denoisers: methods/wavelets.md
      - The canceller QRD-RLS: methods/qrd-rls.md
      - Filters for heart sounds: methods/sound-filters.md
  - Reference:
      - Commands: reference/commands.md
      - Settings: reference/settings.md
      - Python API: reference/api.md
      - File formats: recordings/formats.md
      - Speed and memory: reference/speed.md
      - Changelog: CHANGELOG.md
      - Contributing: CONTRIBUTING.md
