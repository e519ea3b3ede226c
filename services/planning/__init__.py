"""What a depot could do: what-ifs, ranked measures and a plan of departures. Nothing here writes figures."""
