"""The lab in a browser: a second front end over the same scan loop, analysis and run folder."""
