# Sourced with a target triple. It gives `cross SUBCOMMAND ARGUMENT...`, which is cargo for that target.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/../.."

triple=$1
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$PWD/target}/cross
export CARGO_PROFILE_DEV_DEBUG=false CARGO_INCREMENTAL=0

if [[ -d $(rustc --print target-libdir --target "$triple") ]]; then
    cross() {
        cargo "$1" --target "$triple" "${@:2}"
    }
else
    # Debian 12 has a recent compiler with the source of its standard library, but no rust-lld.
    .ci/need rustc-web cargo-web rust-web-src lld-22
    export CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER=wasm-ld-22
    cross() {
        RUSTC=/usr/bin/rustc RUSTC_BOOTSTRAP=1 \
            /usr/bin/cargo "$1" -Zbuild-std=std,panic_abort --target "$triple" "${@:2}"
    }
fi
