from stablefit.cli.main import main

raise SystemExit(main())
