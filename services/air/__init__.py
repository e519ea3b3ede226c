"""The air next door: worst-case concentrations by МРР-2017 and ОНД-86, and the cuts of adverse weather."""
