FROM python:3.11-slim
COPY pyproject.toml constraints.txt README.md LICENSE /source/
COPY migrations /source/migrations
COPY sql /source/sql
COPY src /source/src
RUN pip install --no-cache-dir -c /source/constraints.txt /source && useradd --create-home kappadb
USER kappadb
ENTRYPOINT ["kappadb"]
