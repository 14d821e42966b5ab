//! Just enough WebDriver to use the pages in Chromium.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use base64::Engine;
use serde_json::{Value, json};

use crate::client::Client;

pub const TAB: &str = "\u{e004}";
pub const ENTER: &str = "\u{e007}";

pub struct Browser {
    driver: Child,
    client: Client,
    session: String,
    origin: String,
}

impl Browser {
    pub fn start(origin: String) -> Self {
        let mut driver =
            Command::new("chromedriver").arg("--port=0").stdout(Stdio::piped()).spawn().unwrap();
        let lines = BufReader::new(driver.stdout.as_mut().unwrap()).lines().map(Result::unwrap);
        let mut ports = lines.filter_map(|line| {
            line.split_once("successfully on port ")?.1.trim_end_matches('.').parse().ok()
        });
        let client = Client::new(([127, 0, 0, 1], ports.next().unwrap()).into());
        let mut browser = Self { driver, client, session: String::new(), origin };
        let arguments = [
            "--headless",
            "--no-sandbox",
            "--disable-dev-shm-usage",
            "--no-proxy-server",
            "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
        ];
        let options = json!({ "goog:chromeOptions": { "args": arguments }, "goog:loggingPrefs": { "browser": "ALL" } });
        let started = browser.command("", json!({ "capabilities": { "alwaysMatch": options } }));
        browser.session = format!("/{}", started["sessionId"].as_str().unwrap());
        browser
    }

    fn command(&self, path: &str, body: Value) -> Value {
        let response = self.client.json(&format!("POST /session{}{path}", self.session), &body);
        assert_eq!(response.status, 200, "{path} {body}: {:.400}", response.text);
        response.json()["value"].take()
    }

    fn script(&self, script: &str) -> Value {
        self.command("/execute/sync", json!({ "script": script, "args": [] }))
    }

    fn devtools(&self, command: &str, parameters: Value) -> Value {
        self.command("/goog/cdp/execute", json!({ "cmd": command, "params": parameters }))
    }

    fn act(&self, xpath: &str, action: &str, body: Value) {
        let visible = format!("({xpath})[self::summary or not(ancestor::details[not(@open)])]");
        let found = self.command("/element", json!({ "using": "xpath", "value": visible }));
        let id = found.as_object().unwrap().values().next().unwrap().as_str().unwrap();
        self.command(&format!("/element/{id}/{action}"), body);
    }

    pub fn open(&self, path: &str) {
        self.command("/url", json!({ "url": format!("{}{path}", self.origin) }));
    }

    pub fn reload(&self) {
        self.command("/refresh", json!({}));
    }

    /// What the page shows on paper, apart from the browser's own margins.
    pub fn printed_text(&self) -> String {
        self.devtools("Emulation.setEmulatedMedia", json!({ "media": "print" }));
        let text = self.text("body");
        self.devtools("Emulation.setEmulatedMedia", json!({ "media": "" }));
        text
    }

    /// Clicks the label or the folded form with these words.
    pub fn choose(&self, words: &str) {
        self.act(
            &format!("//*[self::label or self::summary][starts-with(., '{words}')]"),
            "click",
            json!({}),
        );
    }

    /// Clicks the link or button with these words, and waits for the next page.
    pub fn follow(&self, words: &str) {
        self.navigate(|| {
            self.act(&format!("//*[self::a or self::button][. = '{words}']"), "click", json!({}))
        });
    }

    /// Types into the field that has this label.
    pub fn fill(&self, label: &str, text: &str) {
        self.act(
            &format!("//label[starts-with(., \"{label}\")]/*"),
            "value",
            json!({ "text": text }),
        );
    }

    /// Presses keys wherever the focus is, and waits for the next page.
    pub fn press(&self, keys: &str) {
        let strokes = keys
            .chars()
            .flat_map(|key| ["keyDown", "keyUp"].map(|kind| json!({ "type": kind, "value": key })));
        let actions = json!({ "actions": [{ "type": "key", "id": "keys", "actions": Vec::from_iter(strokes) }] });
        self.navigate(|| drop(self.command("/actions", actions)));
    }

    fn navigate(&self, action: impl FnOnce()) {
        self.script("window.left = true");
        action();
        let (started, route) =
            (Instant::now(), format!("POST /session{}/execute/sync", self.session));
        let arrived = json!({ "script": "return !window.left && document.readyState == 'complete'", "args": [] });
        while self.client.json(&route, &arrived).json()["value"] != true {
            assert!(started.elapsed() < Duration::from_secs(30), "still on: {}", self.text("body"));
            std::thread::sleep(Duration::from_millis(20));
        }
    }

    pub fn text(&self, selector: &str) -> String {
        let text = self.script(&format!("return document.querySelector('{selector}')?.innerText"));
        text.as_str().unwrap_or_default().into()
    }

    /// Checks that the page fits a phone and a desk, has every field labelled and logged no error.
    /// With `ERADE_SCREENSHOTS` set to a folder, also saves both views there.
    pub fn inspect(&self, name: &str) {
        for (width, mobile) in [(360, true), (1100, false)] {
            let metrics =
                json!({ "width": width, "height": 600, "deviceScaleFactor": 1, "mobile": mobile });
            self.devtools("Emulation.setDeviceMetricsOverride", metrics);
            let size = self.script("const page = document.documentElement; return [page.scrollWidth, page.scrollHeight]");
            assert!(size[0].as_u64().unwrap() <= width, "{name} is {} wide, not {width}", size[0]);
            if let Ok(folder) = std::env::var("ERADE_SCREENSHOTS") {
                let clip = json!({ "x": 0, "y": 0, "width": width, "height": size[1], "scale": 1 });
                let shot = self.devtools(
                    "Page.captureScreenshot",
                    json!({ "captureBeyondViewport": true, "clip": clip }),
                );
                let png = base64::prelude::BASE64_STANDARD
                    .decode(shot["data"].as_str().unwrap())
                    .unwrap();
                std::fs::write(format!("{folder}/{name}-{width}.png"), png).unwrap();
            }
        }
        let unlabelled = "return [...document.querySelectorAll('input:not([type=hidden]), select')].filter(f => !f.labels.length).length";
        assert_eq!(self.script(unlabelled), 0, "{name}");
        let log = self.command("/se/log", json!({ "type": "browser" }));
        // The trials make some mistakes on purpose.
        let errors = log.as_array().unwrap().iter().filter(|line| line["level"] == "SEVERE");
        assert!(
            errors.into_iter().all(|line| line["message"].to_string().contains("409")),
            "{name}: {log}"
        );
    }
}

impl Drop for Browser {
    fn drop(&mut self) {
        let _ = self.client.try_json(&format!("DELETE /session{}", self.session), &Value::Null);
        let _ = self.driver.kill();
        let _ = self.driver.wait();
    }
}
