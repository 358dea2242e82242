using System.Reflection;
using System.Runtime.CompilerServices;

namespace Twinwire.Architecture.Tests;

public class ProjectTests
{
    private const string AspNetCore = "Microsoft.AspNetCore.App";

    // Whatever a package refers to, its users have to install and trust too.
    private static readonly Dictionary<string, string[]> Dependencies = new()
    {
        ["Protocol"] = [],
        ["Gateway"] = ["Twinwire.Protocol", AspNetCore, "FluentValidation", "Swashbuckle.AspNetCore"],
        ["Gateway.Redis"] = ["Twinwire.Gateway", "StackExchange.Redis"],
        ["Gateway.Compat"] = ["Twinwire.Gateway"],
        ["ClientDotNet"] =
        [
            "Twinwire.Protocol", "Polly.Core", "Microsoft.Extensions.DependencyInjection.Abstractions",
            "Microsoft.Extensions.Logging.Abstractions",
        ],
        ["Testing"] = ["Twinwire.Client", "Twinwire.Gateway", AspNetCore, "Microsoft.AspNetCore.Mvc.Testing"],
        ["Host"] =
        [
            "Twinwire.Gateway.Redis", AspNetCore, "Microsoft.AspNetCore.Authentication.JwtBearer", "Polly.Core", "YamlDotNet",
            "Yarp.ReverseProxy",
        ],
    };

    public static TheoryData<string> Projects => [.. SourceProject.Names];

    [Theory]
    [MemberData(nameof(Projects))]
    public void A_project_depends_on_what_it_may_and_nothing_else(string name)
    {
        var project = SourceProject.Named(name);
        var references = project.Items("ProjectReference").Select(Path.GetFileNameWithoutExtension)
            .Concat(project.Items("PackageReference", "FrameworkReference"));

        Assert.Equal(Dependencies[name].Order(), references.Order());
    }

    [Theory]
    [MemberData(nameof(Projects))]
    public void Only_tests_see_a_projects_internals(string name) =>
        Assert.All(
            AssemblyOf(name).GetCustomAttributes<InternalsVisibleToAttribute>(),
            friend => Assert.True(
                Directory.Exists(Path.Combine(SourceProject.Repository, "tests", friend.AssemblyName)), friend.AssemblyName));

    [Theory]
    [MemberData(nameof(Projects))]
    public void One_using_brings_in_all_that_is_public(string name)
    {
        string[] expected = name switch { "Protocol" => ["Twinwire.Protocol"], "Host" => [], _ => ["Twinwire"] };

        // ASP.NET Core's generator makes an application's Program public, for tests.
        var types = AssemblyOf(name).ExportedTypes.Where(type => type.FullName != "Program");

        Assert.Equal(expected, types.Select(type => type.Namespace).Distinct());
    }

    private static Assembly AssemblyOf(string name) => Assembly.Load(SourceProject.Named(name).AssemblyName);
}
