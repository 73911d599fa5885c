# curl -F against upload_server.
# packages: curl
source "$(dirname "$0")/../helpers.sh"

port=$(free_port)
store=$scratch/store
start upload_server "$examples/upload_server" "127.0.0.1:$port" "$store"
server=${started[-1]}
wait_for_port "$port"

# curl would wait longer for the 100 than it may take in all.
ask() { curl --silent --show-error --noproxy '*' --max-time 60 --expect100-timeout 90 "$@" "http://127.0.0.1:$port/"; }
status() { ask --output /dev/null --write-out '%{http_code}' "$@"; }
stored() { find "$store" -type f -printf '%f\n' | sort | paste -sd' '; }

head -c 100000000 /dev/urandom >"$scratch/large"
expect_equal "the list of parts" \
    $'0: 5 bytes of "note", file name None\n1: 100000000 bytes of "file", file name Some("../../escaped")' \
    "$(ask -F note=café -F "file=@$scratch/large;filename=../../escaped")"
expect_equal "the names are the server's" "0 1" "$(stored)"
[[ ! -e $scratch/escaped ]] || fail "the client's file name was used"
expect_equal "the field" café "$(cat "$store"/*/0)"
cmp "$scratch/large" "$store"/*/1 || fail "100 MB came out as other bytes"

peak=$(awk '/^VmHWM/ { print $2 }' "/proc/$server/status")
((peak < 20000)) || fail "the peak RSS is $peak kB"
echo "ok: 100 MB are stored, with a peak RSS of $peak kB"
rm -r "${store:?}"/*

printf 'a\r\n--\r\n--------------------------\r\n' >"$scratch/dashes"
expect_equal "a chunked form" 201 "$(status -H 'Transfer-Encoding: chunked' \
    -F "a=@$scratch/dashes;type=text/plain;headers=X-Note: hi" -F empty=)"
cmp "$scratch/dashes" "$store"/*/0 || fail "what begins like a delimiter was lost"
expect_equal "an empty part" "0 1" "$(stored)"
rm -r "${store:?}"/*

expect_equal "a request over the limit" 413 "$(status -F "a=@$scratch/large" -F "b=@$scratch/large")"
expect_equal "a form that is cut short" 400 "$(status -H 'Content-Type: multipart/form-data; boundary=B' \
    --data-binary $'--B\r\nContent-Disposition: form-data; name="a"\r\n\r\nunfinished')"
part=$'--B\r\nContent-Disposition: form-data; name="a"\r\n\r\n'
expect_contains "a part with no blank line" "no blank line" \
    "$(ask -H 'Content-Type: multipart/form-data; boundary=B' --data-binary "$part$part"$'b\r\n--B--')"
expect_equal "another type" 415 "$(status -d a=b)"
expect_equal "nothing is kept of those" "" "$(stored)"
