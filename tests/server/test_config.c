#include "http/access.h"
#include "http/listener.h"
#include "support/runner.h"

#include <stdlib.h>
#include <string.h>

static Config config;
static Error error;

#define PARSE(...)                                                                                 \
    config_parse((int)(sizeof((char *[]){"batten", __VA_ARGS__}) / sizeof(char *)),                \
                 (char *[]){"batten", __VA_ARGS__}, &config, &error)

static void set_up(void) {
    clearenv();
    setenv("HOME", "/home/station", 1);
}

static void tear_down(void) {
    config_free(&config);
}

START_TEST(a_flag_wins_over_its_variable_and_that_over_the_default) {
    setenv("BATTEN_MAX_QUEUE", "7", 1);
    setenv("BATTEN_WORKERS", "nonsense", 1);
    setenv("BATTEN_ALLOW_ANONYMOUS", "1", 1);
    ck_assert_int_eq(PARSE("--workers=3", "--max-body", "1.5K", "--retention", "0.5"), STATUS_OK);
    ck_assert_uint_eq(config.workers, 3);
    ck_assert_uint_eq(config.max_queue, 7);
    ck_assert_uint_eq(config.max_body, 1536);
    ck_assert_double_eq(config.retention_days, 0.5);
    ck_assert(config.allow_anonymous);
    ck_assert_str_eq(config.listen, "127.0.0.1:8080");
    ck_assert_str_eq(config.data, "/home/station/.local/state/batten");
}
END_TEST

START_TEST(the_data_folder_follows_xdg) {
    setenv("XDG_STATE_HOME", "/state", 1);
    ck_assert_int_eq(PARSE("--workers", "0"), STATUS_OK);
    ck_assert_str_eq(config.data, "/state/batten");
}
END_TEST

static char *const MISTAKES[][3] = {
    {"--workers", "-1", "--workers takes"},   {"--workers", "1.5", "whole number"},
    {"--max-body", "12Q", "--max-body"},      {"--max-queue", "1K", "--max-queue"},
    {"--retention", "nan", "--retention"},    {"--worker", "2", "no flag '--worker'"},
    {"--tls-cert", "a.pem", "--tls-key"},     {"--database", "mysql://x", "postgresql://"},
    {"--allow-anonymous", "--data", "needs"},
};

START_TEST(a_mistake_is_named) {
    ck_assert_int_eq(PARSE(MISTAKES[_i][0], MISTAKES[_i][1]), STATUS_INVALID);
    ck_assert_msg(strstr(error.message, MISTAKES[_i][2]), "%s", error.message);
}
END_TEST

START_TEST(addresses_are_told_apart) {
    const char *const texts[] = {"127.0.0.2:80", "[::1]:0", "0.0.0.0:80", "[::]:65535"};
    Address address;
    char text[ADDRESS_TEXT_SIZE];
    for (int i = 0; i < 4; i++) {
        ck_assert_int_eq(address_parse(texts[i], &address, &error), STATUS_OK);
        ck_assert_int_eq(address_is_loopback(&address), i < 2);
        address_format(&address, text);
        ck_assert_str_eq(text, texts[i]);
    }
    ck_assert_int_eq(address_parse(":80", &address, &error), STATUS_OK);
    ck_assert(!address_is_loopback(&address));
    ck_assert_int_eq(address_parse("127.0.0.1", &address, &error), STATUS_INVALID);
    ck_assert_int_eq(address_parse("127.0.0.1:65536", &address, &error), STATUS_INVALID);
}
END_TEST

START_TEST(being_open_beyond_loopback_must_be_asked_for) {
    ck_assert_int_eq(PARSE("--listen", "0.0.0.0:80"), STATUS_OK);
    Access access;
    ck_assert_int_eq(access_load(&access, &config, false, &error), STATUS_INVALID);
    ck_assert_ptr_nonnull(strstr(error.message, "--token-file"));
    config.allow_anonymous = true;
    ck_assert_int_eq(access_load(&access, &config, false, &error), STATUS_OK);
    ck_assert(access_accepts_host(&access, "fit.example"));
    access_free(&access);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_checked_fixture(tests, set_up, tear_down);
    tcase_add_test(tests, a_flag_wins_over_its_variable_and_that_over_the_default);
    tcase_add_test(tests, the_data_folder_follows_xdg);
    tcase_add_loop_test(tests, a_mistake_is_named, 0, sizeof MISTAKES / sizeof *MISTAKES);
    tcase_add_test(tests, addresses_are_told_apart);
    tcase_add_test(tests, being_open_beyond_loopback_must_be_asked_for);
}
