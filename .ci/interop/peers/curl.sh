#!/usr/bin/env bash
# curl against the http_server example.
# packages: curl
source "$(dirname "$0")/../helpers.sh"

start_example http_server
url=http://127.0.0.1:$port
ask() { curl --silent --show-error --noproxy '*' --max-time 20 "$@"; }
status() { ask --output /dev/null --write-out '%{http_code}' "$@"; }

head -c 3000000 /dev/urandom >"$scratch/upload"
sum=$(sha256sum <"$scratch/upload")

expect_equal "GET" "Hello, world!" "$(ask "$url/any/path?q=1")"
expect_contains "HEAD" "Content-Length: 14" "$(ask --head "$url/")"
expect_equal "HTTP/1.0" "Hello, world!" "$(ask --http1.0 "$url/")"
expect_equal "a declined upgrade" "Hello, world!" "$(ask --http2 "$url/")"
expect_equal "counted upload" "$sum" \
    "$(ask -H 'Expect:' --data-binary "@$scratch/upload" "$url/echo" | sha256sum)"
expect_equal "chunked upload" "$sum" \
    "$(ask -H 'Expect:' -X POST --upload-file - "$url/echo" <"$scratch/upload" | sha256sum)"

# curl would wait longer for the 100 than it may take in all.
expect_equal "upload with Expect" "$sum" "$(ask -H 'Expect: 100-continue' --expect100-timeout 60 \
    --dump-header "$scratch/heads" --data-binary "@$scratch/upload" "$url/echo" | sha256sum)"
expect_contains "100 Continue" "HTTP/1.1 100 Continue" "$(cat "$scratch/heads")"

expect_equal "keep-alive" "1 0 0 " \
    "$(ask --output /dev/null --write-out '%{num_connects} ' "$url/[1-3]")"
expect_equal "Connection: close" "1 1 " \
    "$(ask -H 'Connection: close' --output /dev/null --write-out '%{num_connects} ' "$url/[1-2]")"

expect_contains "the reason for a 400" "Host is missing" "$(ask -H 'Host:' "$url/")"
expect_equal "a body over the limit" 413 "$(status -H 'Content-Length: 99999999' -d x "$url/echo")"
expect_equal "a head over the limit" 431 "$(status -H "X: $(printf '%070000d' 0)" "$url/")"
