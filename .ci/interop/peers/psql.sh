# psql against postgres_server.
# packages: postgresql-client
source "$(dirname "$0")/../helpers.sh"

start_example postgres_server
# ask SSLMODE ARGUMENT...
ask() {
    timeout 10 psql "host=127.0.0.1 port=$port user=ann dbname=space sslmode=$1" \
        --no-psqlrc --no-align --pset null=NULL "${@:2}" 2>&1
}
table=$'name|largest_moon\nVenus|NULL\nEarth|Moon\nMars|Phobos\n(3 rows)'

expect_equal "the query, after SSL is refused" "$table" "$(ask prefer -c 'select * from planets;')"
expect_equal "the query, with no SSL request" "$table" "$(ask disable -c 'SELECT * FROM planets')"
expect_contains "a client that needs SSL" "server does not support SSL" "$(ask require -c '')"
expect_equal "an empty query" "" "$(ask prefer -c ';')"
expect_equal "the server's parameters" "15.0 UTF8" "$(ask prefer -c '\echo :SERVER_VERSION_NAME :ENCODING')"
expect_equal "the session goes on after an error" \
    $'ERROR:  the only query is SELECT * FROM planets\n'"$table" \
    "$(ask prefer -c 'SELECT 1' -c 'SELECT * FROM planets')"
expect_contains "a query over the limit" "FATAL" "$(ask prefer -c "SELECT '$(printf '%070000d' 0)'")"
expect_contains "the extended protocol" "FATAL" "$(ask prefer <<<'SELECT 1 \gdesc')"
