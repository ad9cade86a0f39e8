// celast makes and runs standard ASTs with cel-go, in Kubernetes' environment.
//
// It reads one JSON object a line and answers each with one line:
//
//	{"expr": "…"}                 gives {"parsed": base64, "checked": base64, "json": the CheckedExpr}
//	{"checked": base64, "data": …} gives {"true": whether the result is true}, and so does {"parsed": …}
//
// or {"error": "…"}. The variable `data` is dyn.
package main

import (
	"bufio"
	"encoding/json"
	"os"

	"github.com/google/cel-go/cel"
	"github.com/google/cel-go/common/types"
	expr "google.golang.org/genproto/googleapis/api/expr/v1alpha1"
	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"
	kjson "k8s.io/apimachinery/pkg/util/json"
	"k8s.io/apiserver/pkg/cel/environment"
	"k8s.io/apiserver/pkg/cel/library"
)

type question struct {
	Expr    string `json:"expr"`
	Parsed  []byte `json:"parsed"`
	Checked []byte `json:"checked"`
	Data    any    `json:"data"`
}

type answer = map[string]any

func main() {
	base := environment.MustBaseEnvSet(environment.DefaultCompatibilityVersion()).StoredExpressionsEnv()
	env := must(base.Extend(cel.Variable("data", cel.DynType), library.JSONPatch()))
	lines := bufio.NewScanner(os.Stdin)
	lines.Buffer(nil, 64<<20)
	for lines.Scan() {
		check(json.NewEncoder(os.Stdout).Encode(respond(env, lines.Bytes())))
	}
}

func respond(env *cel.Env, line []byte) (result answer) {
	defer func() {
		if err, failed := recover().(error); failed {
			result = answer{"error": err.Error()}
		}
	}()
	var q question
	check(kjson.Unmarshal(line, &q))
	if q.Expr != "" {
		return compile(env, q.Expr)
	}
	value, _, err := must(env.Program(read(env, q))).Eval(map[string]any{"data": q.Data})
	check(err)
	return answer{"true": value == types.True}
}

func compile(env *cel.Env, source string) answer {
	ast, issues := env.Parse(source)
	check(issues.Err())
	parsed := must(proto.Marshal(must(cel.AstToParsedExpr(ast))))
	ast, issues = env.Check(ast)
	check(issues.Err())
	checked := must(cel.AstToCheckedExpr(ast))
	return answer{"parsed": parsed, "checked": must(proto.Marshal(checked)), "json": json.RawMessage(must(protojson.Marshal(checked)))}
}

func read(env *cel.Env, q question) *cel.Ast {
	if q.Checked != nil {
		var checked expr.CheckedExpr
		check(proto.Unmarshal(q.Checked, &checked))
		return cel.CheckedExprToAst(&checked)
	}
	var parsed expr.ParsedExpr
	check(proto.Unmarshal(q.Parsed, &parsed))
	ast, issues := env.Check(cel.ParsedExprToAst(&parsed))
	check(issues.Err())
	return ast
}

func check(err error) {
	if err != nil {
		panic(err)
	}
}

func must[T any](value T, err error) T {
	check(err)
	return value
}
