use serde_json::json;

use crate::support::*;

#[test]
fn a_closed_form_has_its_class_group_and_ends_in_the_constants() {
    let server = Server::start("--warm-digits 0");
    let form = server.json("/series/16555/radicals");
    // PARI/GP: quadclassunit(-16555).cyc
    assert_eq!(form["class_group"], json!([4, 2, 2]));
    let constants = server.json("/series/16555");
    let steps = form["steps"].as_array().unwrap();
    for (step, name) in steps[steps.len() - 3..].iter().zip(["z", "a", "b"]) {
        assert!(step["name"] == name && is_near(&step["value"], &constants[name]), "{step}");
    }
    assert!(server.json("/series/889863536640/radicals").get("class_group").is_none());
}

#[test]
fn a_series_without_a_closed_form_is_told_why() {
    let server = Server::start("--warm-digits 0");
    for (id, words) in [("5923", "prime factor 7"), ("3086323", "degree 120"), ("1e12", "above 64")] {
        assert_eq!(server.get(&format!("/series/{id}/radicals")).problem(422, words)["code"], "no_radicals");
    }
    server.get("/series/427?derivation=radicals").problem(422, "/series/427/radicals");
}

#[test]
fn a_quadratic_z_is_given_as_a_surd() {
    let server = Server::start("--warm-digits 0");
    // Ramanujan's series of 1914 has z = ((√5 − 1)/2)⁸/64.
    let golden = server.json("/series/15?level=4&branch=positive");
    assert_eq!(golden["quadratic"]["z"], "(47 - 21*sqrt(5))/128");
    assert!(!server.get("/series/15?level=4&branch=positive&format=latex").text().contains("approx"));
    assert!(
        ["ramanujan", "907"]
            .iter()
            .all(|id| server.json(&format!("/series/{id}")).get("quadratic").is_none())
    );
}

#[test]
fn records_say_which_have_radicals_and_list_a_degree() {
    let server = Server::start("--warm-digits 0");
    let records = server.json("/series/records");
    for row in records["records"].as_array().unwrap().iter().take(12) {
        let status = server.get(&format!("/series/{}/radicals", row["r"])).status;
        assert_eq!(row["radicals"], status == 200, "{row}");
    }
    assert!(records["named"].as_array().unwrap().iter().all(|row| row["radicals"] == true));
    let table = server.get("/series/records?degree=16&limit=2&format=csv");
    assert!(table.text().lines().count() == 3 && table.text().contains("\n16,35275,negative,-35275,253.0"));
    assert!(table.text().contains(",8x2,true\n"));
    assert_eq!(server.get("/series/records?degree=65").problem(422, "degree is 65")["limit"], 64);
    server.get("/series/records?degree=0").problem(422, "at least 1");
}

/// The series are from Ramanujan's paper of 1914, and from the Borweins' of 1993.
#[test]
fn printed_series_are_identified() {
    let server = Server::start("--warm-digits 0");
    let first = |query: &str| server.json(&format!("/series/identify?{query}"))["series"][0].clone();
    let found = first("z=1/396%5E4&a=1103&b=26390");
    assert_eq!((&found["id"], &found["agrees"]), (&json!("ramanujan"), &json!(true)));
    assert!(found["factor"].as_str().unwrap().starts_with("2.88585"));

    let found = first("z=-1/882%5E2&a=1123&b=21460");
    assert_eq!((&found["r"], &found["level"], &found["agrees"]), (&json!(74), &json!(2), &json!(true)));
    let found = first("z=-1/882%5E2&a=1132&b=21460");
    assert!(found["agrees"] == false && found["a"].as_str().unwrap().starts_with("1.1230000000"));

    let found = first("z=((sqrt(5)-1)/2)%5E8/64&a=5*sqrt(5)-1&b=42*sqrt(5)%2B30");
    assert!(found["r"] == 15 && found["factor"].as_str().unwrap().starts_with("3.125000000"));
    let found = first("z=-1/(5280*(236674%2B30303*sqrt(61)))%5E3");
    assert!(found["r"] == 427 && found.get("agrees").is_none());

    let vague = server.json("/series/identify?z=-1.3390e-154&a=0.31831&b=115.152");
    assert_eq!((&vague["series"][0]["id"], &vague["digits_compared"]), (&json!("campbell"), &json!(5)));
    assert_eq!(server.json("/series/identify?z=1/396%5E4&level=3")["series"], json!([]));
}

#[test]
fn a_bad_expression_is_refused_by_name() {
    let server = Server::start("--warm-digits 0");
    for (query, status, words, parameter) in [
        ("z=9%5E9%5E9%5E9", 422, "10^10000000", "z"),
        (&format!("z=1&a=1&b={}", "1".repeat(2001)), 422, "2000 characters", "b"),
        ("z=1/64&a=1+sqrt(5)&b=2", 400, "%2B", "a"),
        ("z=1/64&a=5&b=0", 422, "is zero", "b"),
        ("z=1/Pi", 400, "\"Pi\"", "z"),
        ("z=1/64&a=5", 400, "b is missing", "b"),
        ("", 400, "z is missing", "z"),
        ("z=1e-900", 422, "too few digits", "z"),
    ] {
        let problem = server.get(&format!("/series/identify?{query}")).problem(status, words);
        assert_eq!(problem["parameter"], parameter);
    }
    let done = run("series identify --z 1/0");
    assert!(done.code == Some(2) && done.error.contains("--z is zero"), "{}", done.error);
}
