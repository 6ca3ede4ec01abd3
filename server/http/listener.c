#include "http/listener.h"

#include <errno.h>
#include <netinet/tcp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static bool is_port(const char *text) {
    const size_t digits = strspn(text, "0123456789");
    return digits > 0 && !text[digits] && strtol(text, NULL, 10) <= 65535;
}

Status address_parse(const char *text, Address *address, Error *error) {
    const char *colon = strrchr(text, ':');
    if (!colon || !is_port(colon + 1))
        return FAIL(error, STATUS_INVALID, NULL,
                    "--listen takes HOST:PORT, such as 127.0.0.1:8080, not '%s'.", text);
    const int bracket = text[0] == '[' && colon[-1] == ']';
    char host[256] = "0.0.0.0";
    if (colon > text)
        snprintf(host, sizeof host, "%.*s", (int)(colon - text) - 2 * bracket, text + bracket);
    struct addrinfo *found;
    const int code =
        getaddrinfo(host, colon + 1, &(struct addrinfo){.ai_socktype = SOCK_STREAM}, &found);
    if (code)
        return FAIL(error, STATUS_INVALID, NULL, "Cannot listen on %s: %s.", text,
                    gai_strerror(code));
    /* A name with both kinds of address is served on IPv4, which every client tries. */
    const struct addrinfo *chosen = found;
    while (chosen->ai_family != AF_INET && chosen->ai_next)
        chosen = chosen->ai_next;
    memcpy(&address->socket, chosen->ai_addr, chosen->ai_addrlen);
    address->size = chosen->ai_addrlen;
    freeaddrinfo(found);
    return STATUS_OK;
}

bool address_is_loopback(const Address *address) {
    if (address->socket.ss_family == AF_INET)
        return ntohl(((const struct sockaddr_in *)&address->socket)->sin_addr.s_addr) >> 24 == 127;
    return IN6_IS_ADDR_LOOPBACK(&((const struct sockaddr_in6 *)&address->socket)->sin6_addr);
}

void address_format(const Address *address, char text[ADDRESS_TEXT_SIZE]) {
    char host[64] = "", port[8] = "";
    getnameinfo((const struct sockaddr *)&address->socket, address->size, host, sizeof host, port,
                sizeof port, NI_NUMERICHOST | NI_NUMERICSERV);
    snprintf(text, ADDRESS_TEXT_SIZE, strchr(host, ':') ? "[%s]:%s" : "%s:%s", host, port);
}

Status listener_open(Address *address, int *descriptor, Error *error) {
    struct sockaddr *name = (struct sockaddr *)&address->socket;
    const int on = 1;
    const int listener = socket(name->sa_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (listener >= 0 && setsockopt(listener, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on) == 0 &&
        setsockopt(listener, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on) == 0 &&
        bind(listener, name, address->size) == 0 && listen(listener, SOMAXCONN) == 0 &&
        getsockname(listener, name, &address->size) == 0) {
        *descriptor = listener;
        return STATUS_OK;
    }
    const int code = errno;
    if (listener >= 0)
        close(listener);
    char text[ADDRESS_TEXT_SIZE];
    address_format(address, text);
    return FAIL(error, STATUS_INVALID, NULL, "Cannot listen on %s: %s.%s", text, strerror(code),
                code == EADDRINUSE ? " Stop what is using it, or choose another with --listen."
                                   : "");
}
