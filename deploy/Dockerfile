# From the repository's root: docker build --file deploy/Dockerfile --tag depotair .

# The full image has a compiler, for a platform on which a dependency has no wheel.
FROM python:3.11.13-bookworm AS build
WORKDIR /src
COPY pyproject.toml README.md LICENSE ./
COPY phrases phrases
COPY factors factors
COPY calculators calculators
COPY services services
COPY depotair depotair
RUN python -m venv /opt/venv && /opt/venv/bin/pip install --no-cache-dir .

FROM python:3.11.13-slim-bookworm
# A new volume takes its owner from the folder on which it is first mounted.
RUN useradd --uid 10001 --user-group --no-log-init depotair \
    && install -d -o depotair -g depotair \
        /data /secrets/database /secrets/query /secrets/prometheus /secrets/grafana
COPY --from=build /opt/venv /opt/venv
COPY deploy/image /opt/depotair
ENV PATH=/opt/venv/bin:$PATH PYTHONUNBUFFERED=1
USER 10001:10001
WORKDIR /data
ENTRYPOINT ["depotair"]
CMD ["--help"]
