# This file and compose.yaml have not been built or run. See docs/deployment.md.
FROM python:3.11-slim

COPY requirements.txt /src/
RUN pip install --no-cache-dir --requirement /src/requirements.txt
COPY . /src/
RUN pip install --no-cache-dir --no-deps /src \
    && useradd --system --uid 10001 fairalloc \
    && install --directory --owner fairalloc --mode 700 /data

USER fairalloc
ENV FAIRALLOC_DATA_DIR=/data
VOLUME /data
EXPOSE 8000
ENTRYPOINT ["fairalloc"]
CMD ["serve", "--host", "0.0.0.0"]
