from mdbkit.cli.main import main

raise SystemExit(main())
