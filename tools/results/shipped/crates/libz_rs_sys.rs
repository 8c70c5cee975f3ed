mod plan;
mod zlib_api;

use libz_rs_sys as z;

fn main() {
    zlib_api::main()
}
