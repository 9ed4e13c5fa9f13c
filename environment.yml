# conda env create -f environment.yml, from this folder. The versions are those that make installs.
name: reliakit
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - -r requirements.lock
      - -e .
