"""The positive autoregressions of Lawrance and Lewis (1981), whose equations are cited."""
