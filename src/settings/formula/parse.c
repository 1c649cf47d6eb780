/* Reads a formula into the graph, by recursive descent, and says what is wrong with one that cannot be
 * read. */
#include "src/settings/formula/internal.h"

#include "io/support/text.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum precedence { NO_OPERATOR, EITHER, BOTH, COMPARISON, SUM, PRODUCT, UNARY, POWER };

/* After the first error the token stays at the end, so that every rule returns without further checks. */
struct parser {
    struct formula_scope *scope;
    struct graph *graph;
    enum formula_owner owner;
    unsigned uses;
    struct formula_error *error;
    bool failed;
    struct token token;
    int depth;
};

static int parse_choice(struct parser *parser);
static int parse_binary(struct parser *parser, enum precedence lowest);

static void advance(struct parser *parser) { parser->token = token_read(parser->token.end); }

static bool is_at(const struct parser *parser, const char *text) {
    return strcmp(parser->token.text, text) == 0;
}

static bool accept(struct parser *parser, const char *sign) {
    bool found = is_at(parser, sign);
    if (found) advance(parser);
    return found;
}

/* Takes the reason over. */
static void fail(struct parser *parser, char *reason) {
    if (!parser->failed) formula_refuse(parser->error, "%s", reason);
    parser->failed = true;
    parser->token = token_read("");
    free(reason);
}

static const char *remedy_for(const struct token *token, const char *otherwise) {
    static const char *const remedies[][2] = {
        {",",
         "the comma is not a decimal point and only separates a function's arguments, so write 0.5 for 0,5"},
        {"=", "compare with '==', '<=' or '>='"},
        {"&", "write '&&'"},
        {"and", "write '&&'"},
        {"|", "write '||', or abs(...) for a magnitude"},
        {"or", "write '||'"},
        {"if", "write 'condition ? this : that'"},
        {"%", "write mod(a, b) for a remainder, and 0.5 for 50%"},
        {"[", "use round parentheses, and none around a list"},
        {"{", "use round parentheses, and none around a list"},
        {"#", "put a space before a comment"},
        {";", "put a space before a comment"},
    };
    for (size_t i = 0; i < sizeof remedies / sizeof *remedies; i++)
        if (strcmp(token->text, remedies[i][0]) == 0) return remedies[i][1];
    return otherwise;
}

static void fail_expecting(struct parser *parser, const char *remedy) {
    const struct token *token = &parser->token;
    if (token->kind == TOKEN_END)
        fail(parser, text_format("the formula ends too soon; %s", remedy));
    else
        fail(parser, text_format("unexpected '%s' at '%.24s'; %s", token->text, token->start,
                                 remedy_for(token, remedy)));
}

/* After a whole expression, where `sign` should follow; "" is the end. */
static void expect(struct parser *parser, const char *sign, const char *remedy) {
    bool starts_value =
        parser->token.kind == TOKEN_NAME || parser->token.kind == TOKEN_NUMBER || is_at(parser, "(");
    if (!accept(parser, sign))
        fail_expecting(parser, starts_value ? "put an operator such as '*' before it (numbers have no units)"
                                            : remedy);
}

static int apply(struct parser *parser, enum operation operation, int a, int b) {
    return graph_apply(parser->graph, operation, a, b, -1);
}

/* Anything but zero is true. */
static int combine(struct parser *parser, int left, const char *sign, int right) {
    static const struct {
        const char *sign;
        enum operation operation;
    } plain[] = {{"+", OPERATION_ADD},      {"-", OPERATION_SUBTRACT}, {"*", OPERATION_MULTIPLY},
                 {"/", OPERATION_DIVIDE},   {"^", OPERATION_POWER},    {"<", OPERATION_LESS},
                 {"<=", OPERATION_AT_MOST}, {"==", OPERATION_EQUAL},   {"!=", OPERATION_UNEQUAL}};
    for (size_t i = 0; i < sizeof plain / sizeof *plain; i++)
        if (strcmp(sign, plain[i].sign) == 0) return apply(parser, plain[i].operation, left, right);
    if (*sign == '>') return apply(parser, sign[1] ? OPERATION_AT_MOST : OPERATION_LESS, right, left);
    const int zero = graph_number(parser->graph, 0), truth = apply(parser, OPERATION_UNEQUAL, right, zero);
    if (*sign == '&') return graph_apply(parser->graph, OPERATION_SELECT, left, truth, zero);
    return graph_apply(parser->graph, OPERATION_SELECT, left, graph_number(parser->graph, 1), truth);
}

static int refuse_unknown(struct parser *parser, const char *name, bool called) {
    const struct formula_scope *scope = parser->scope;
    struct spelling spelling = {.typed = name};
    for (int i = 0; called && function_at(i); i++) spelling_consider(&spelling, function_at(i)->name);
    for (size_t i = 0; !called && i < scope->name_count; i++)
        spelling_consider(&spelling, scope->names[i].text);
    const char *remedy = scope->dimensions
                             ? "give it a formula under [define]"
                             : "give it a formula under [define]; the variables of the flow have "
                               "no value in the keys of the mesh, its boundaries and the physics";
    if (called && formula_scope_find(scope, name, parser->owner))
        fail(parser, text_format("'%s' is not a function; write '%s * (...)' for a product", name, name));
    else if (!called && function_find(name))
        fail(parser, text_format("'%s' is a function; write %s(...)", name, name));
    else
        fail(parser, text_format("unknown %s '%s'; %s", called ? "function" : "name", name,
                                 called || spelling.nearest[0] ? spelling_advice(&spelling) : remedy));
    return graph_number(parser->graph, 0);
}

static int parse_name(struct parser *parser, const char *text) {
    const struct name *name = formula_scope_find(parser->scope, text, parser->owner);
    if (!name && strcmp(text, "_pi") == 0) return graph_number(parser->graph, M_PI);
    if (!name && strcmp(text, "_e") == 0) return graph_number(parser->graph, M_E);
    if (!name) return refuse_unknown(parser, text, false);
    parser->uses |= name->uses;
    if (name->node >= 0) return name->node;
    fail(parser, text_format("'%s' has no value here", text));
    return graph_number(parser->graph, 0);
}

static int build_call(struct parser *parser, const struct function *function, struct node_list arguments) {
    if (function_is_derivative(function)) {
        parser->uses |= FORMULA_USES_DERIVATIVE;
        if (parser->graph->nodes[arguments.nodes[0]].uses & FORMULA_USES_DERIVATIVE)
            fail(parser,
                 text_format("the argument of %s holds a derivative already, and only first derivatives "
                             "are available",
                             function->name));
        if (function->operation >= parser->scope->dimensions) return graph_number(parser->graph, 0);
    }
    return parser->failed ? graph_number(parser->graph, 0)
                          : function->build(parser->graph, function, arguments);
}

static int parse_call(struct parser *parser, const char *name) {
    const struct function *function = function_find(name);
    if (!function) return refuse_unknown(parser, name, true);
    struct node_list arguments = {0};
    do node_list_append(&arguments, parse_choice(parser));
    while (accept(parser, ","));
    expect(parser, ")", "close the '(' with a ')'");
    const int count = arguments.count, arity = function->arity;
    if (arity && count != arity)
        fail(parser, text_format("%s takes %d argument%s, not %d%s", name, arity, arity > 1 ? "s" : "", count,
                                 count > arity ? "; the comma is not a decimal point"
                                               : "; separate them with commas"));
    const int call = build_call(parser, function, arguments);
    free(arguments.nodes);
    return call;
}

static int parse_operand(struct parser *parser) {
    struct token token = parser->token;
    if (accept(parser, "+")) return parse_binary(parser, UNARY);
    if (accept(parser, "-")) return apply(parser, OPERATION_NEGATE, parse_binary(parser, UNARY), -1);
    if (accept(parser, "!")) {
        const int operand = parse_binary(parser, UNARY);
        return apply(parser, OPERATION_EQUAL, operand, graph_number(parser->graph, 0));
    }
    if (accept(parser, "(")) {
        const int inner = parse_choice(parser);
        expect(parser, ")", "close the '(' with a ')'");
        return inner;
    }
    if (token.kind != TOKEN_NAME && token.kind != TOKEN_NUMBER)
        fail_expecting(parser, "a number, a name or '(' belongs there");
    advance(parser);
    if (token.kind == TOKEN_NAME)
        return accept(parser, "(") ? parse_call(parser, token.text) : parse_name(parser, token.text);
    if (isinf(token.number)) fail(parser, text_format("%s is too large; numbers end near 1e308", token.text));
    return graph_number(parser->graph, token.number);
}

static enum precedence precedence_of(const struct token *token) {
    static const struct {
        const char *sign;
        enum precedence precedence;
    } operators[] = {{"||", EITHER},     {"&&", BOTH},       {"<", COMPARISON},  {">", COMPARISON},
                     {"<=", COMPARISON}, {">=", COMPARISON}, {"==", COMPARISON}, {"!=", COMPARISON},
                     {"+", SUM},         {"-", SUM},         {"*", PRODUCT},     {"/", PRODUCT},
                     {"^", POWER}};
    for (size_t i = 0; i < sizeof operators / sizeof *operators; i++)
        if (strcmp(token->text, operators[i].sign) == 0) return operators[i].precedence;
    return NO_OPERATOR;
}

static void descend(struct parser *parser) {
    if (++parser->depth > FORMULA_MAX_DEPTH)
        fail(parser, text_format("the formula nests more than %d deep; move parts of it to [define]",
                                 FORMULA_MAX_DEPTH));
}

static int parse_binary(struct parser *parser, enum precedence lowest) {
    descend(parser);
    int left = parse_operand(parser);
    while (precedence_of(&parser->token) >= lowest) {
        struct token sign = parser->token;
        enum precedence precedence = precedence_of(&sign);
        advance(parser);
        int right = parse_binary(parser, precedence == POWER ? POWER : precedence + 1);
        if (precedence == COMPARISON && precedence_of(&parser->token) == COMPARISON)
            fail(parser,
                 text_format("'a %s b %s c' would compare true or false with c; write 'a %s b && b %s c'",
                             sign.text, parser->token.text, sign.text, parser->token.text));
        left = combine(parser, left, sign.text, right);
    }
    parser->depth--;
    return left;
}

static int parse_choice(struct parser *parser) {
    int condition = parse_binary(parser, EITHER);
    if (!accept(parser, "?")) return condition;
    descend(parser);
    int yes = parse_choice(parser);
    expect(parser, ":", "write 'condition ? this : that'");
    int no = parse_choice(parser);
    parser->depth--;
    return graph_apply(parser->graph, OPERATION_SELECT, condition, yes, no);
}

bool formula_parse(struct formula_scope *scope, const char *text, enum formula_owner owner,
                   struct formula *formula, struct formula_error *error) {
    struct parser parser = {scope, &scope->graph, owner, .error = error, .token = token_read(text)};
    formula->node = parse_choice(&parser);
    expect(&parser, "", "remove it, or add what it should match");
    formula->uses = parser.uses;
    return !parser.failed;
}
