# mosquitto_pub and mosquitto_sub against mqtt_broker.
# packages: mosquitto-clients
source "$(dirname "$0")/../helpers.sh"

start_example mqtt_broker
broker=(-h 127.0.0.1 -p "$port" -V mqttv311)
publish() { timeout 10 mosquitto_pub "${broker[@]}" "$@"; }

# subscribe NAME ARGUMENT...: returns once the broker has answered.
subscribe() {
    start "$1" stdbuf -oL mosquitto_sub "${broker[@]}" -d "${@:2}"
    eventually "$1 has subscribed" grep -q '^Subscribed' "$scratch/$1.log"
}
# heard NAME LAST: the lines that begin with ">", once LAST is among them.
heard() {
    eventually "$1 has heard $2" grep -q "^>.*$2" "$scratch/$1.log" >&2
    sed -n 's/^>//p' "$scratch/$1.log" | paste -sd,
}

subscribe exact -F '>%t %p' -t home/hall -t end -q 2
subscribe level -F '>%t %p' -t 'home/+' -t end -u ann -P secret --will-topic gone --will-payload ann
subscribe all -F '>%t %p' -t '#' -k 5
subscribe former -F '>%t %p' -t 'home/#' -t end -U 'home/#'
eventually "UNSUBACK" grep -q UNSUBACK "$scratch/former.log"
expect_contains "QoS 0 is granted in place of 2" "Subscribed (mid: 1): 0, 0" "$(<"$scratch/exact.log")"

publish -t home/hall -m café
publish -t home/hall/lamp -m on -r
publish -t home/attic -n
publish -t '$private' -m hidden
publish -t end -m .
expect_equal "a topic" "home/hall café,end ." "$(heard exact end)"
expect_equal "+" "home/hall café,home/attic ,end ." "$(heard level end)"
expect_equal "#" "home/hall café,home/hall/lamp on,home/attic ,end ." "$(heard all end)"
expect_equal "unsubscribed" "end ." "$(heard former end)"
eventually "PINGRESP" grep -q PINGRESP "$scratch/all.log"

subscribe many -F '>%p' -t count
seq 500 | publish -t count -l
expect_equal "500 messages, in order" "$(seq -s, 500)" "$(heard many 500)"

head -c 60000 /dev/urandom >"$scratch/blob"
subscribe blob -F '>%x.' -t blob
publish -t blob -f "$scratch/blob"
[[ $(heard blob '\.') == "$(od -An -v -tx1 "$scratch/blob" | tr -d ' \n')." ]] || fail "other bytes came"

expect_contains "QoS 1 ends the connection" "connection was lost" "$(publish -t a -m b -q 1 2>&1)"
