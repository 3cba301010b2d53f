/* Order conditions, from rooted trees whose nodes each belong to one of the two parts.
 *
 * A tree t gives the condition b . phi(t) = 1 / density(t). Every tree is a smaller one, the trunk,
 * with one more branch on its root; adding branches in a fixed order makes each tree once. The
 * root's part only chooses b, so it is left open. Where the parts share their abscissae, a leaf's
 * part makes no difference, and only one is tried. An implicit scheme has trees of one part. */
#include "lowstorage/order.h"

#include <math.h>

enum { HIGHEST_ORDER = 6, MOST_TREES = 601 };

typedef struct {
    double phi[IMEX_STAGE_ROOM];
    double density, symmetry;
    int nodes;
    int last_branch, repeats; /* 2 (index of the tree) + (its root's part), and how many of it */
    unsigned parts;           /* bit p is set if part p matters in it */
} tree;

typedef struct {
    tree trees[MOST_TREES];
    int count;
    bool same_abscissae, one_part;
} forest;

static const imex_part *part_of(const imex_tableau *tableau, int index) {
    return index % 2 ? &tableau->explicit_part : &tableau->implicit_part;
}

static tree graft(const imex_tableau *tableau, const forest *known, const tree *trunk, int branch) {
    const tree *scion = &known->trees[branch / 2];
    tree grown = {.nodes = trunk->nodes + scion->nodes, .last_branch = branch};
    grown.repeats = branch == trunk->last_branch ? trunk->repeats + 1 : 1;
    grown.density = trunk->density / trunk->nodes * grown.nodes * scion->density;
    grown.symmetry = trunk->symmetry * scion->symmetry * grown.repeats;
    grown.parts = trunk->parts | scion->parts;
    if (scion->nodes > 1 || !known->same_abscissae)
        grown.parts |= 1U << branch % 2;
    for (int j = 0; j < tableau->stages; j++)
        grown.phi[j] =
            trunk->phi[j] * imex_dot(part_of(tableau, branch)->a[j], scion->phi, tableau->stages);
    return grown;
}

static void grow(const imex_tableau *tableau, forest *known) {
    known->trees[0] = (tree){.density = 1, .symmetry = 1, .nodes = 1};
    known->count = 1;
    known->same_abscissae = true;
    known->one_part = tableau->is_implicit;
    for (int j = 0; j < tableau->stages; j++) {
        known->trees[0].phi[j] = 1;
        if (fabs(imex_abscissa(&tableau->implicit_part, j) -
                 imex_abscissa(&tableau->explicit_part, j)) > 1e-10)
            known->same_abscissae = false;
    }
    for (int nodes = 2; nodes <= HIGHEST_ORDER + known->one_part; nodes++) {
        const int smaller = known->count;
        for (const tree *trunk = known->trees; trunk < known->trees + smaller; trunk++)
            for (int branch = trunk->last_branch; branch < 2 * smaller; branch++)
                if (trunk->nodes + known->trees[branch / 2].nodes == nodes &&
                    !(branch == 1 && known->same_abscissae) && !(branch % 2 && known->one_part))
                    known->trees[known->count++] = graft(tableau, known, trunk, branch);
    }
}

static double defect(const tree *t, const double *weights, int stages) {
    return imex_dot(weights, t->phi, stages) - 1 / t->density;
}

static int order_of(const forest *all, const double *b_implicit, const double *b_explicit,
                    int stages) {
    const double tolerance = 1e-8; /* tables are often typed to ten digits */
    for (const tree *t = all->trees; t < all->trees + all->count; t++)
        if (fabs(defect(t, b_implicit, stages)) > tolerance ||
            (!all->one_part && fabs(defect(t, b_explicit, stages)) > tolerance))
            return t->nodes - 1;
    return HIGHEST_ORDER;
}

int imex_tableau_order(const imex_tableau *tableau) {
    if (tableau->sirk.method)
        return tableau->sirk.order;
    forest all;
    grow(tableau, &all);
    return order_of(&all, tableau->implicit_part.b, tableau->explicit_part.b, tableau->stages);
}

int imex_embedded_order(const imex_tableau *tableau) {
    forest all;
    grow(tableau, &all);
    return order_of(&all, tableau->implicit_part.embedded, tableau->explicit_part.embedded,
                    tableau->stages);
}

/* Each part's own trees count. A coupling tree counts once for each distinct condition it gives. */
double imex_leading_error_norm(const imex_tableau *tableau) {
    forest all;
    grow(tableau, &all);
    const int nodes =
        order_of(&all, tableau->implicit_part.b, tableau->explicit_part.b, tableau->stages) + 1;
    bool same_weights = true;
    for (int k = 0; k < tableau->stages; k++)
        same_weights =
            same_weights && fabs(tableau->implicit_part.b[k] - tableau->explicit_part.b[k]) < 1e-10;
    double sum = 0;
    for (const tree *t = all.trees; t < all.trees + all.count; t++)
        for (int root = 0; root < 2 - all.one_part && t->nodes == nodes; root++)
            if (root == 0 || !same_weights || t->parts == 0)
                sum += pow(defect(t, part_of(tableau, root)->b, tableau->stages) / t->symmetry, 2);
    return nodes > HIGHEST_ORDER + all.one_part || tableau->sirk.method ? NAN : sqrt(sum);
}
