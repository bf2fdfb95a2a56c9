/* An odometer under test, on a serial port: it answers each reference motion with a report.
 * Only open_port, clock_us, send_frame and main touch the operating system. */
#define _DEFAULT_SOURCE
#include <fcntl.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <termios.h>
#include <time.h>
#include <unistd.h>

#define ETCS_LONGEST_FRAME 128
#include "etcs_hil.h"

#define HEARTBEAT_EVERY_US 200000
#define CLAIMED_PERCENT 4
#define CLAIMED_SPEED_ERROR_MMPS 500

static int port;
static double scale = 1; /* of a wheel that is smaller than the odometer believes */
static struct etcs_header header = {.version = ETCS_VERSION, .from_device = 1};
static int64_t echo_lead_us; /* of the bench's clock over ours */
static int has_heard_bench;

static int64_t clock_us(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (int64_t)now.tv_sec * 1000000 + now.tv_nsec / 1000;
}

static void send_frame(enum etcs_signal signal, uint8_t *frame, size_t body_size)
{
    uint8_t stuffed[ETCS_STUFFED_SIZE(ETCS_LONGEST_FRAME)];
    header.signal = (uint8_t)signal;
    header.clock_us = (uint32_t)clock_us();
    size_t size = etcs_stuff(stuffed, frame, etcs_seal(frame, &header, body_size));
    header.sequence++;
    if (write(port, stuffed, size) < 0)
        return; /* a full buffer: the bench counts the frame as lost */
}

static void send_heartbeat(void)
{
    uint8_t frame[ETCS_FRAME_SIZE(ETCS_HEARTBEAT_SIZE)];
    struct etcs_heartbeat heartbeat = {
        .present = has_heard_bench ? ETCS_HEARTBEAT_HAS_ECHO_US : 0,
        .echo_us = (uint32_t)(clock_us() + echo_lead_us),
    };
    etcs_heartbeat_pack(frame + ETCS_HEADER_SIZE, &heartbeat);
    send_frame(ETCS_SIGNAL_HEARTBEAT, frame, ETCS_HEARTBEAT_SIZE);
}

/* A real odometer would drive its wheel with `truth`, and read its sensors here. */
static void measure(const struct etcs_reference_motion *truth)
{
    static int64_t last_distance_mm, travelled_mm;
    int64_t distance_mm = (int64_t)((double)truth->distance_mm * scale);
    travelled_mm += llabs(distance_mm - last_distance_mm);
    last_distance_mm = distance_mm;

    uint8_t frame[ETCS_FRAME_SIZE(ETCS_ODOMETER_REPORT_SIZE)];
    struct etcs_odometer_report report = {
        .present = ETCS_ODOMETER_REPORT_HAS_DEVICE_US | ETCS_ODOMETER_REPORT_HAS_DISTANCE_MM
            | ETCS_ODOMETER_REPORT_HAS_SPEED_MMPS | ETCS_ODOMETER_REPORT_HAS_SPEED_ERROR_MMPS
            | ETCS_ODOMETER_REPORT_HAS_OVER_READING_MM | ETCS_ODOMETER_REPORT_HAS_UNDER_READING_MM,
        .device_us = clock_us(),
        .distance_mm = distance_mm,
        .speed_mmps = (int32_t)(truth->speed_mmps * scale),
        .speed_error_mmps = CLAIMED_SPEED_ERROR_MMPS,
        .over_reading_mm = travelled_mm * CLAIMED_PERCENT / 100,
        .under_reading_mm = travelled_mm * CLAIMED_PERCENT / 100,
    };
    etcs_odometer_report_pack(frame + ETCS_HEADER_SIZE, &report);
    send_frame(ETCS_SIGNAL_ODOMETER_REPORT, frame, ETCS_ODOMETER_REPORT_SIZE);
}

/* Not a duplicate, and not overtaken. A new session is a new run of the bench. */
static int is_news(const struct etcs_header *heard)
{
    static struct etcs_header newest;
    if (heard->session == newest.session && (int32_t)(heard->sequence - newest.sequence) <= 0)
        return 0;
    newest = *heard;
    return 1;
}

static void on_frame(const uint8_t *frame, size_t size)
{
    struct etcs_header heard;
    int body_size = etcs_open(&heard, frame, size);
    if (body_size < 0 || heard.from_device || !is_news(&heard))
        return;
    if (heard.signal == ETCS_SIGNAL_HEARTBEAT) {
        echo_lead_us = heard.clock_us - clock_us();
        has_heard_bench = 1;
    }
    if (heard.signal == ETCS_SIGNAL_REFERENCE_MOTION && body_size >= ETCS_REFERENCE_MOTION_SIZE) {
        struct etcs_reference_motion truth;
        etcs_reference_motion_unpack(&truth, frame + ETCS_HEADER_SIZE);
        measure(&truth);
    }
}

/* 115200 baud, 8N1, raw. */
static int open_port(const char *path)
{
    struct termios line;
    port = open(path, O_RDWR | O_NOCTTY | O_NONBLOCK);
    if (port < 0 || tcgetattr(port, &line))
        return -1;
    cfmakeraw(&line);
    line.c_cflag = (line.c_cflag | CLOCAL | CREAD) & ~(tcflag_t)(CSTOPB | CRTSCTS);
    return cfsetspeed(&line, B115200) || tcsetattr(port, TCSAFLUSH, &line) ? -1 : 0;
}

int main(int argc, char **argv)
{
    char *rest = "";
    if (argc == 3)
        scale += strtod(argv[2], &rest) / 100;
    if (argc < 2 || argc > 3 || *rest || !(scale > 0 && scale < 10)) {
        fprintf(stderr, "usage: %s PORT [PERCENT TO OVER-READ BY]\n", argv[0]);
        return 2;
    }
    if (open_port(argv[1])) {
        perror(argv[1]);
        return 1;
    }
    header.session = (uint16_t)(1 + clock_us() % 0xFFFF); /* differs from one start to the next */

    static struct etcs_receiver receiver;
    for (int64_t heartbeat_due = 0;;) {
        int64_t now = clock_us();
        if (now >= heartbeat_due) {
            send_heartbeat();
            heartbeat_due = now + HEARTBEAT_EVERY_US;
        }
        struct pollfd input = {.fd = port, .events = POLLIN};
        if (poll(&input, 1, (int)((heartbeat_due - now) / 1000) + 1) <= 0)
            continue;
        uint8_t bytes[256];
        ssize_t count = read(port, bytes, sizeof bytes);
        if (count <= 0) {
            fprintf(stderr, "%s: the port is gone\n", argv[1]);
            return 1;
        }
        for (ssize_t i = 0; i < count; i++) {
            size_t size = etcs_receive(&receiver, bytes[i]);
            if (size)
                on_frame(receiver.frame, size);
        }
    }
}
