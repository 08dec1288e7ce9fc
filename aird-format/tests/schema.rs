//! Keeps `schema/index.schema.json` true to the types. `AIRD_BLESS=1` rewrites it.

use std::{env, fs, path::Path};

#[test]
fn the_published_schema_is_that_of_the_index() {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../schema/index.schema.json");
    let schema = serde_json::to_value(schemars::schema_for!(aird_format::Index)).unwrap();
    if env::var_os("AIRD_BLESS").is_some() {
        fs::write(&path, format!("{schema:#}\n")).unwrap();
    }
    let published: serde_json::Value = serde_json::from_slice(&fs::read(path).unwrap()).unwrap();
    assert_eq!(published, schema);
}
