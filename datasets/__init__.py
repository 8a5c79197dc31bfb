"""Generated tasks, the demo, and the settings of the public benchmarks."""
