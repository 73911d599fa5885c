# util-linux's logger against syslog_receiver.
# packages: bsdutils
source "$(dirname "$0")/../helpers.sh"

start_example syslog_receiver
send() { logger --server 127.0.0.1 --port "$port" --tcp --tag test "$@"; }
counted() { send --octet-count --rfc5424=notime,nohost "$@"; }
printed() { eventually "$1" grep -E -- "$2" "$scratch/syslog_receiver.log"; }
printed_exactly() { eventually "$1" grep -Fx -- "$2" "$scratch/syslog_receiver.log"; }

send --octet-count --rfc5424 --priority local3.err --id=77 --msgid ID1 'all fields'
printed "a whole header" \
    '^err facility=19 time=[0-9-]{10}T\S+ host=\S+ app=test process=77 kind=ID1 timeQuality=.* "all fields"$'

counted --sd-id a@32473 --sd-param 'x="1"' --sd-param 'y="\"é\" \]"' --sd-id b@32473 --sd-param 'z="2"' data
printed_exactly "structured data" \
    'notice facility=1 app=test a@32473=[("x", "1"), ("y", "\\\"é\\\" \\]")] b@32473=[("z", "2")] "data"'

counted $'one\n9 two'
printed_exactly "a line end in the text" 'notice facility=1 app=test "one\n9 two"'

seq 1000 | counted --tag many
printed "the last of a thousand" 'app=many "1000"$'
expect_equal "all of them" 1000 "$(grep -c app=many "$scratch/syslog_receiver.log")"

{ printf 'x%.0s' {1..50000}; printf '\nafter the long one\n'; } | counted --size 60000
printed "a long message is dropped" '^dropped a message: .*max_frame'
printed "its sender goes on" '"after the long one"$'

seq 2 | send --octet-count --rfc3164
has_dropped() { (($(grep -c '^dropped a message' "$scratch/syslog_receiver.log") == $1)); }
eventually "two messages of the older format are dropped too" has_dropped 3

send --rfc5424 'no count'
printed "a sender that does not count is dropped" '^dropped a sender'
