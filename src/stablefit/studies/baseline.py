from stablefit.pipeline.verdicts.baseline import main

if __name__ == "__main__":
    main()
