//! What a swap puts on the screen.

use vkegl_tests::*;

#[test]
fn frames_arrive_upright_and_in_channel_order() {
    for platform in Platform::WINDOWED {
        Setup::on(platform).run(|| {
            let app = App::new(64, 48);
            app.show_pattern(0);
            app.window.resize(101, 77);
            app.swap();
            app.show_pattern(1);
            app.terminate();
        });
    }
}
