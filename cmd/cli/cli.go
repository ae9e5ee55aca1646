// Package cli owns the command line: one file for each command, which reads its flags, does the work
// and hands the results to package render.
//
// A program that calls [Main] with its own view agreement gets every command for it.
package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime/debug"
	"strings"
	"syscall"

	"github.com/spf13/cobra"

	"simplexlab/cluster/scenario"
	"simplexlab/cmd/cli/internal/render"
	"simplexlab/cmd/internal/quietterm"
	"simplexlab/replica/va"
)

// Exit statuses.
const (
	statusOK          = 0
	statusFailed      = 1
	statusBadInput    = 2
	statusInterrupted = 130
)

// errFailed ends a command that has printed why a property or an expectation failed.
var errFailed = errors.New("failed")

// verdict ends a command that has printed its results. An error, such as an interruption, comes first.
func verdict(ok bool, err error) error {
	if err == nil && !ok {
		return errFailed
	}
	return err
}

// app is what the commands share.
type app struct {
	protocols []va.Protocol
	stdin     io.Reader
	out       *render.Page
	stderr    io.Writer

	progress    progressLine
	interrupted <-chan struct{}
}

// Main runs the command line and exits. The given protocols join the six of the paper.
func Main(own ...va.Protocol) {
	quietterm.Undo()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second ctrl+c does not wait
	a := &app{protocols: append(va.Builtin(), own...), stdin: os.Stdin, out: render.NewPage(os.Stdout), stderr: os.Stderr}
	os.Exit(a.execute(ctx, os.Args[1:]))
}

func (a *app) execute(ctx context.Context, args []string) int {
	a.interrupted = ctx.Done()
	err := checkSpecs(a.protocols)
	if err == nil {
		root := a.rootCommand()
		root.SetArgs(args)
		err = root.ExecuteContext(ctx)
	}
	if a.out.Err() != nil {
		err = fmt.Errorf("cannot write the results: %w", a.out.Err())
	}
	switch {
	case err == nil:
		return statusOK
	case errors.Is(err, errFailed):
		return statusFailed
	case errors.Is(err, context.Canceled):
		return statusInterrupted
	}
	a.warn("%v", err)
	return statusBadInput
}

// warn writes one line to standard error. If that fails, there is nowhere left to say so.
func (a *app) warn(format string, arguments ...any) {
	_, _ = fmt.Fprintln(a.stderr, "simplexlab:", scenario.Printable(fmt.Sprintf(format, arguments...)))
}

// checkSpecs refuses a user's protocol that no setting could name, or no timeout could be derived for.
func checkSpecs(protocols []va.Protocol) error {
	seen := map[string]bool{}
	for _, p := range protocols {
		switch spec := p.Spec(); {
		case seen[spec.Name]:
			return fmt.Errorf("two protocols are named %q: give yours another Spec.Name", spec.Name)
		case spec.Name == "" || spec.Name != strings.ToLower(spec.Name) || strings.ContainsAny(spec.Name, " ,"):
			return fmt.Errorf("a protocol is named %q: make Spec.Name one lower-case word", spec.Name)
		case spec.Resilience < 1 || spec.Totality == va.Delay{}:
			return fmt.Errorf("%s declares no resilience or no delays: fill in its Spec", spec.Name)
		default:
			seen[spec.Name] = true
		}
	}
	return nil
}

func (a *app) rootCommand() *cobra.Command {
	root := a.dashboardCommand()
	root.Version = version()
	root.SilenceErrors, root.SilenceUsage = true, true
	root.SetIn(a.stdin)
	root.SetOut(a.out)
	root.SetErr(a.stderr)
	root.SetFlagErrorFunc(explainFlagError)
	root.AddCommand(a.runCommand(), a.testCommand(), a.exploreCommand(), a.verifyCommand(), a.compareCommand(), a.benchCommand(), a.lessonsCommand(), a.protocolsCommand())
	completeHelp(root)
	return root
}

// version is the module's version, or the commit that the binary was built from.
func version() string {
	info, ok := debug.ReadBuildInfo()
	if !ok {
		return "devel"
	}
	name := info.Main.Version
	if name == "" || name == "(devel)" {
		name = "devel"
	}
	return name + " (" + info.GoVersion + ")"
}
