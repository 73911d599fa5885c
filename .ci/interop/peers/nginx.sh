#!/usr/bin/env bash
# The http_client example against nginx, which also forwards to the http_server example.
# packages: nginx-light
source "$(dirname "$0")/../helpers.sh"

start_example http_server
upstream=$port
port=$(free_port)
url=http://127.0.0.1:$port

mkdir "$scratch/site"
seq 200000 >"$scratch/site/numbers.txt"
chmod -R a+rX "$scratch/site"
sum=$(sha256sum <"$scratch/site/numbers.txt")

cat >"$scratch/nginx.conf" <<CONF
daemon off;
master_process off;
pid $scratch/nginx.pid;
events {}
http {
    access_log off;
    client_body_temp_path $scratch/body;
    proxy_temp_path $scratch/proxy;
    fastcgi_temp_path $scratch/fastcgi;
    uwsgi_temp_path $scratch/uwsgi;
    scgi_temp_path $scratch/scgi;
    gzip on;
    gzip_types text/plain;
    server {
        listen 127.0.0.1:$port;
        root $scratch/site;
        location /unframed/ { alias $scratch/site/; chunked_transfer_encoding off; }
        location /trailer/ { alias $scratch/site/; add_trailer X-Done yes; }
        location /empty { return 204; }
        location /echo { proxy_pass http://127.0.0.1:$upstream; }
    }
}
CONF
start nginx nginx -e stderr -p "$scratch" -c "$scratch/nginx.conf"
wait_for_port "$port"

ask() { "$examples/http_client" "$@" 2>"$scratch/heads.log"; }
heard() { expect_contains "$1" "$2" "$(cat "$scratch/heads.log")"; }
gzipped=(-H 'Accept-Encoding: gzip')

expect_equal "counted body" "$sum" "$(ask "$url/numbers.txt" | sha256sum)"
expect_equal "chunked body" "$sum" "$(ask "${gzipped[@]}" "$url/numbers.txt" | gunzip | sha256sum)"
heard "it was chunked" "Transfer-Encoding: chunked"
expect_equal "close-delimited body" "$sum" \
    "$(ask "${gzipped[@]}" "$url/unframed/numbers.txt" | gunzip | sha256sum)"
heard "it was closed" "Connection: close"
expect_equal "body before trailers" "$sum" "$(ask "$url/trailer/numbers.txt" | sha256sum)"
heard "trailers" "X-Done: yes"

expect_equal "HEAD has no body" "" "$(ask -X HEAD "$url/numbers.txt" "$url/missing")"
heard "the response after HEAD" "404 Not Found"
expect_equal "304 has no body" "" "$(ask -H 'If-None-Match: *' "$url/numbers.txt")"
heard "it was a 304" "304 Not Modified"
expect_equal "the body after a 204" "$sum" "$(ask "$url/empty" "$url/numbers.txt" | sha256sum)"
expect_equal "keep-alive" 1 "$(grep -c '^\* connected' "$scratch/heads.log")"

expect_equal "chunked upload with Expect" hello \
    "$(ask -H 'Transfer-Encoding: chunked' -H 'Expect: 100-continue' -d hello "$url/echo")"
heard "100 Continue" "100 Continue"
