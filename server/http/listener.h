/* The listening socket. */
#pragma once

#include "base/status.h"

#include <netdb.h>
#include <stdbool.h>

typedef struct {
    struct sockaddr_storage socket;
    socklen_t size;
} Address;

/* From "host:port", "[IPv6]:port", or ":port" for every interface. */
Status address_parse(const char *text, Address *address, Error *error);
bool address_is_loopback(const Address *address);

enum { ADDRESS_TEXT_SIZE = 80 };

void address_format(const Address *address, char text[ADDRESS_TEXT_SIZE]);

/* Listens, and writes the port that the system chose back into the address. */
Status listener_open(Address *address, int *descriptor, Error *error);
