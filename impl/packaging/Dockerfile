# Untested: this has never been built. From the top of the checkout:
#   docker build -f impl/packaging/Dockerfile -t postern .
FROM golang:1.26 AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
ARG VERSION=devel
RUN CGO_ENABLED=0 go build -trimpath -ldflags "-s -w -X main.version=$VERSION" -o /out/postern ./impl/cmd/postern \
    && mkdir /out/state

FROM gcr.io/distroless/static:nonroot
COPY --from=build /out/postern /usr/bin/postern
COPY --from=build --chown=nonroot:nonroot /out/state /var/lib/postern
WORKDIR /var/lib/postern
VOLUME /var/lib/postern
ENV BIND_ADDRESS=0.0.0.0 PORT=3000
EXPOSE 3000
ENTRYPOINT ["postern"]
CMD ["serve"]
