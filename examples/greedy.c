/* A small heuristic in C, for every model: open or close a site while that lowers the cost.
 *
 *     cc -O2 -o greedy greedy.c -lm
 *     netdesign validate --random 200 --method "exec:./greedy {instance} {solution}"
 *
 * docs/heuristics.md describes the two files.
 */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

static FILE *file;

/* The numbers that follow a name. Arrays must be asked for in the order of the file. */
static double *array(const char *name, int count) {
    char word[64];
    double *values = malloc(count * sizeof *values);
    int read = 0;
    while (fscanf(file, "%63s", word) == 1 && strcmp(word, name) != 0) {}
    while (values && read < count && fscanf(file, "%lf", &values[read]) == 1) read++;
    if (read == count) return values;
    fprintf(stderr, "cannot read %s\n", name);
    exit(1);
}
#define READ(name, count) name = array(#name, count)
#define READ_ONE(name) name = *array(#name, 1)

static int periods, products, sites, zones, suppliers, min_sites, max_sites;
static double seed, time_limit, *weight, *days, *site_up, *supplier_up, *status, *site_group,
    *fixed_cost, *site_capacity, *supplier_capacity, *unit_size, *z, *demand_mean, *demand_std,
    *unserved_cost, *holding_cost, *handling_cost, *storage_capacity, *supply_cost, *order_cost,
    *lead_time_mean, *lead_time_std, *delivery_cost;
static int *is_open, *site_of, *supplier_of;

static void read_instance(void) {
    READ_ONE(seed), READ_ONE(time_limit);
    READ_ONE(periods), READ_ONE(products), READ_ONE(sites), READ_ONE(zones), READ_ONE(suppliers);
    READ_ONE(min_sites), READ_ONE(max_sites);
    int demands = products * zones, stocks = products * sites, sources = stocks * suppliers;
    READ(weight, periods), READ(days, periods);
    READ(site_up, periods * sites), READ(supplier_up, periods * suppliers);
    READ(status, sites), READ(site_group, sites), READ(fixed_cost, sites);
    READ(site_capacity, sites), READ(supplier_capacity, suppliers);
    READ(unit_size, products), READ(z, products);
    READ(demand_mean, demands), READ(demand_std, demands), READ(unserved_cost, demands);
    READ(holding_cost, stocks), READ(handling_cost, stocks), READ(storage_capacity, stocks);
    READ(supply_cost, sources), READ(order_cost, sources);
    READ(lead_time_mean, sources), READ(lead_time_std, sources);
    READ(delivery_cost, stocks * zones);
}

/* What site j pays in period t to buy product p from supplier k and stock it, for zones of summed
 * mean m and variance v. It is infinite if the stock does not fit. */
static double site_cost(int t, int p, int j, int k, double m, double v) {
    int stock = p * sites + j, source = stock * suppliers + k;
    double h = holding_cost[stock], lead = lead_time_mean[source];
    double safety = z[p] * sqrt(lead * v + pow(lead_time_std[source] * m, 2));
    double room = storage_capacity[stock] - lead * m - safety;
    double ordering = order_cost[source] * days[t] * m;
    if (room <= 0) return INFINITY;
    int cramped = ordering > 0 && room < sqrt(2 * ordering / h);
    double cycle = cramped ? ordering / room + h * room / 2 : sqrt(2 * h * ordering);
    return days[t] * m * (supply_cost[source] + handling_cost[stock]) + cycle + h * safety;
}

/* Give each zone in period t to the open site where it adds least. Return the period's cost, and
 * count the zones that must be served and find no site. */
static double assign(int t, int *faults) {
    double total = 0, shipped[sites], supplied[suppliers], m[sites], v[sites], paid[sites];
    memset(shipped, 0, sizeof shipped), memset(supplied, 0, sizeof supplied);
    for (int p = 0; p < products; p++) {
        int *site = site_of + (t * products + p) * zones;
        int *supplier = supplier_of + (t * products + p) * sites;
        for (int j = 0; j < sites; j++) m[j] = v[j] = paid[j] = 0, supplier[j] = -1;
        for (int i = 0; i < zones; i++) {
            double mean = demand_mean[p * zones + i], load = unit_size[p] * mean;
            double variance = pow(demand_std[p * zones + i], 2);
            double price = unserved_cost[p * zones + i];
            double least = isinf(price) ? INFINITY : days[t] * mean * price;
            int best = -1, from = -1;
            site[i] = -1;
            if (mean == 0 && variance == 0) continue; /* A zone without demand needs no site. */
            for (int j = 0; j < sites; j++) {
                double lane = delivery_cost[(p * sites + j) * zones + i];
                if (!is_open[j] || !site_up[t * sites + j] || isinf(lane)) continue;
                for (int k = 0; k < suppliers && shipped[j] + load <= site_capacity[j]; k++) {
                    if ((supplier[j] >= 0 && supplier[j] != k) || !supplier_up[t * suppliers + k] ||
                        isinf(supply_cost[(p * sites + j) * suppliers + k]) ||
                        supplied[k] + load > supplier_capacity[k])
                        continue;
                    double added = site_cost(t, p, j, k, m[j] + mean, v[j] + variance) - paid[j];
                    added += days[t] * mean * lane;
                    if (added < least) least = added, best = j, from = k;
                }
            }
            if (isinf(least)) ++*faults;
            else total += least;
            if (best < 0) continue;
            site[i] = best, supplier[best] = from, shipped[best] += load, supplied[from] += load;
            m[best] += mean, v[best] += variance;
            paid[best] = site_cost(t, p, best, from, m[best], v[best]);
        }
    }
    return total;
}

/* The cost of the open sites with a greedy assignment, and the number of rules that they break. */
static double design(int *faults) {
    double total = 0;
    int count = *faults = 0;
    for (int j = 0; j < sites; j++) {
        if (!is_open[j]) continue;
        total += fixed_cost[j], count++;
        for (int other = 0; other < j && site_group[j] >= 0; other++)
            *faults += is_open[other] && site_group[other] == site_group[j];
    }
    *faults += fmax(min_sites - count, 0) + fmax(count - max_sites, 0);
    for (int t = 0; t < periods; t++) total += weight[t] * assign(t, faults);
    return total;
}

static void write_array(const char *name, const int *values, int count) {
    fputs(name, file);
    for (int n = 0; n < count; n++) fprintf(file, " %d", values[n]);
    fputs("\n", file);
}

int main(int count, char **words) {
    if (count != 3 || !(file = fopen(words[1], "r"))) {
        fputs("usage: greedy INSTANCE SOLUTION\n", stderr);
        return 2;
    }
    read_instance();
    is_open = malloc(sites * sizeof(int));
    site_of = malloc(periods * products * zones * sizeof(int));
    supplier_of = malloc(periods * products * sites * sizeof(int));
    for (int j = 0; j < sites; j++) is_open[j] = status[j] != 0;

    /* Go round the sites, from one that the seed picks, until a whole round brings nothing. */
    int fewest, faults;
    double best = design(&fewest);
    for (int j = fmod(seed, sites), idle = 0; idle < sites; j = (j + 1) % sites, idle++) {
        if (status[j] >= 0 || clock() > time_limit * CLOCKS_PER_SEC) continue;
        is_open[j] = !is_open[j];
        double cost = design(&faults);
        int better = faults < fewest || (faults == fewest && cost < best);
        if (better) best = cost, fewest = faults, idle = 0;
        else is_open[j] = !is_open[j];
    }

    best = design(&faults);
    if (!(file = freopen(words[2], "w", file))) return perror(words[2]), 1;
    if (!faults) { /* An empty file says that no design was found. */
        fprintf(file, "cost %.17g\n", best);
        write_array("is_open", is_open, sites);
        write_array("site_of", site_of, periods * products * zones);
        write_array("supplier_of", supplier_of, periods * products * sites);
    }
    return fclose(file) != 0;
}
