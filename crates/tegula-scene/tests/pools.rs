//! A program of its own, since it must be the only user of rayon's global pool.

use serde_json::json;
use tegula_scene::{LoadOptions, Scene};

#[test]
fn a_scene_is_loaded_in_the_current_pool_and_shared_between_threads() {
    let model = json!({
        "asset": {"version": "2.0"},
        "meshes": [{"primitives": vec![json!({"attributes": {"POSITION": 0}}); 16]}],
        "accessors": [{"componentType": 5126, "type": "VEC3", "count": 3}],
    });
    let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap();
    let scene = pool.install(|| Scene::from_bytes(model.to_string(), &LoadOptions::new())).unwrap();
    assert_eq!(pool.install(|| scene.summary().triangles), 16);
    assert!(rayon::ThreadPoolBuilder::new().build_global().is_ok(), "the global pool has been started");
}
