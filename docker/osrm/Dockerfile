# OSRM for cars, from the same build that the tests run against. It serves the extract that is mounted at /map.osm.pbf.
FROM python:3.12-slim-bookworm
RUN pip install --no-cache-dir --only-binary :all: --target /opt osrm-bindings==26.10.0 \
    && install --directory --owner 10001 /data
COPY --chmod=755 serve /usr/local/bin/serve
USER 10001
WORKDIR /data
EXPOSE 5000
CMD ["serve", "/opt/osrm", "/map.osm.pbf"]
