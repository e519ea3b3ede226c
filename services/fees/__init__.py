"""Russia's fee for emissions and Belarus's ecological tax, on the tonnes of stationary sources."""
