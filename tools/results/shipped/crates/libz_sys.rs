mod plan;
mod zlib_api;

use libz_sys as z;

fn main() {
    zlib_api::main()
}
