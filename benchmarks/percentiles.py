"""How the latency benchmarks print their times."""

import statistics


def show(times_ms: dict[str, list[float]]) -> None:
    for name, times in times_ms.items():
        cuts = statistics.quantiles(times, n=100, method="inclusive")
        print(f"  {name:15} p50 {cuts[49]:5.1f} ms   p99 {cuts[98]:5.1f} ms   n={len(times)}")
