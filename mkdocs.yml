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
      - Tutorial: tutorial.md
      - Glossary: glossary.md
  - How to:
      - Install: install.md
      - Clean a recording: recordings.md
      - Clean many recordings: many-recordings.md
      - Add a method: add-a-method.md
      - Train a method: trained-methods.md
      - Run the studies: running.md
      - Add the public data sets: data.md
      - Study your own data: own-data.md
      - Use a cluster: cluster.md
      - Compress a recording: codec.md
  - The studies:
      - Denoising the fetal ECG: fecg.md
      - Filtering heart sounds: fpcg.md
      - One chest lead or three: extraction.md
      - Compression: compression.md
      - The protocol: protocol.md
      - Ranking extractors and detectors: tasks.md
      - Ranking denoisers: leaderboard.md
      - Statistics and verdicts: statistics.md
      - The ECG simulators: simulation.md
      - Published results: results/published/README.md
  - The methods:
      - Which method to use: methods.md
      - Finding beats: detection.md
      - Is it a fetus?: credibility.md
      - Separating the fetus: separation.md
      - The denoiser auto: auto.md
      - Heart rate from sounds: sound-rate.md
      - Measurements: measurements.md
      - Classical baselines: baselines.md
      - Wavelet denoisers: wavelets.md
      - The canceller QRD-RLS: qrd-rls.md
      - Filters for heart sounds: sound-filters.md
  - Reference:
      - Commands: commands.md
      - Settings: settings.md
      - Python API: api.md
      - File formats: formats.md
      - Speed and memory: speed.md
      - Changelog: CHANGELOG.md
      - Contributing: CONTRIBUTING.md
