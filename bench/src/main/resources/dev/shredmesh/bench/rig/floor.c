/* The least that a forwarder can do: it parses, checks and keeps nothing. Loopback only.
 *
 *   floor [--gso] LISTEN_PORT DEST_PORT[,DEST_PORT...] SECONDS
 *
 * It sleeps in recvmmsg, and calls sendmmsg once for each destination. With --gso, the datagrams of one length leave
 * as one message, which the kernel cuts up again. */
#define _GNU_SOURCE
#include <err.h>
#include <netinet/in.h>
#include <netinet/udp.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#define READ_LIMIT 64
#define DATAGRAM_ROOM 1536
#define MAX_DESTINATIONS 256
#define MAX_MESSAGE_BYTES 65000
#define RECEIVE_BUFFER_BYTES (64 << 20)

static char payloads[READ_LIMIT][DATAGRAM_ROOM];
static struct iovec rooms[READ_LIMIT], parts[READ_LIMIT];
static struct mmsghdr reads[READ_LIMIT], writes[READ_LIMIT];
static struct sockaddr_in peer;
static union {
    struct cmsghdr header;
    char bytes[CMSG_SPACE(sizeof(uint16_t))];
} segment_sizes[READ_LIMIT];

static void aim_at(int port) {
    peer.sin_family = AF_INET;
    peer.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
    peer.sin_port = htons(port);
}

static int listen_on(int port) {
    int bytes = RECEIVE_BUFFER_BYTES;
    int fd = socket(AF_INET, SOCK_DGRAM, 0);
    /* The second passes rmem_max, where the process may. */
    setsockopt(fd, SOL_SOCKET, SO_RCVBUF, &bytes, sizeof bytes);
    setsockopt(fd, SOL_SOCKET, SO_RCVBUFFORCE, &bytes, sizeof bytes);
    aim_at(port);
    if (bind(fd, (struct sockaddr *)&peer, sizeof peer) != 0) err(1, "port %d", port);
    return fd;
}

static void describe(int message, struct iovec *first, int count) {
    struct msghdr *header = &writes[message].msg_hdr;
    *header = (struct msghdr){.msg_name = &peer, .msg_namelen = sizeof peer, .msg_iov = first, .msg_iovlen = count};
    if (count > 1) {
        struct cmsghdr *control = &segment_sizes[message].header;
        uint16_t length = first->iov_len;
        *control = (struct cmsghdr){.cmsg_len = CMSG_LEN(sizeof length), .cmsg_level = SOL_UDP, .cmsg_type = UDP_SEGMENT};
        memcpy(CMSG_DATA(control), &length, sizeof length);
        header->msg_control = control;
        header->msg_controllen = sizeof segment_sizes[message];
    }
}

/* Turns the datagrams that were read into messages, and returns how many. */
static int pack(int datagrams, bool gso) {
    uint64_t packed = 0;
    int messages = 0, used = 0;
    for (int head = 0; head < datagrams; head++) {
        if (packed >> head & 1) continue;
        size_t length = reads[head].msg_len;
        int most = gso && length > 0 ? MAX_MESSAGE_BYTES / length : 1, count = 0;
        for (int i = head; i < datagrams && count < most; i++) {
            if (reads[i].msg_len == length && !(packed >> i & 1)) {
                parts[used + count++] = (struct iovec){payloads[i], length};
                packed |= UINT64_C(1) << i;
            }
        }
        describe(messages++, &parts[used], count);
        used += count;
    }
    return messages;
}

int main(int argc, char **argv) {
    bool gso = argc > 1 && strcmp(argv[1], "--gso") == 0;
    if (argc != 4 + gso) errx(2, "expected [--gso] LISTEN_PORT DEST_PORT[,DEST_PORT...] SECONDS");
    char **arguments = argv + 1 + gso;

    int ports[MAX_DESTINATIONS], destinations = 0;
    for (char *list = arguments[1]; list != NULL;) {
        if (destinations == MAX_DESTINATIONS) errx(2, "expected at most %d destinations", MAX_DESTINATIONS);
        ports[destinations++] = atoi(strsep(&list, ","));
    }
    for (int i = 0; i < READ_LIMIT; i++) {
        rooms[i] = (struct iovec){payloads[i], DATAGRAM_ROOM};
        reads[i].msg_hdr = (struct msghdr){.msg_iov = &rooms[i], .msg_iovlen = 1};
    }
    int out = listen_on(0), in = listen_on(atoi(arguments[0]));
    alarm(atoi(arguments[2]));

    for (;;) {
        int messages = pack(recvmmsg(in, reads, READ_LIMIT, MSG_WAITFORONE, NULL), gso);
        for (int d = 0; d < destinations; d++) {
            aim_at(ports[d]);
            for (int next = 0; next < messages;) {
                int sent = sendmmsg(out, &writes[next], messages - next, 0);
                if (sent < 0) err(1, "sendmmsg");
                next += sent;
            }
        }
    }
}
