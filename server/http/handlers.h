/* The steps of the routes: each `start` on the loop, each `work` on the pool. */
#pragma once

#include "http/request.h"

/* upload_routes.c */
void submit_start(Request *request);
void submit_work(Request *request);
void preview_work(Request *request);

/* job_routes.c */
void list_work(Request *request);
void read_start(Request *request);
void read_work(Request *request);
void cancel_work(Request *request);
void delete_work(Request *request);

/* output_routes.c */
void output_start(Request *request);
void output_work(Request *request);
void output_finish(Request *request);
void compare_work(Request *request);

/* nominal_routes.c */
void nominal_put_start(Request *request);
void nominal_put_work(Request *request);
void nominal_name_start(Request *request);
void nominal_read_work(Request *request);
void nominal_delete_work(Request *request);
void nominal_list_work(Request *request);

/* status_routes.c */
void health_start(Request *request);
void ready_start(Request *request);
void metrics_work(Request *request);
void asset_start(Request *request);
