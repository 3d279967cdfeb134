# conda env create -f environment.yml && conda activate agecomp && agecomp-dashboard
name: agecomp
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - pip
  - pip:
      # pyproject.toml is the one list of dependencies.
      - -e .[test]
