using System.Diagnostics;
using System.Globalization;
using System.Reflection;
using System.Reflection.Emit;

namespace MongoRepo.Benchmarks;

/// <summary>How long repositories take to be ready, each with an entity of its own, in a new process.</summary>
internal static class Startup
{
    public const string ChildCommand = "--start-once";

    private const int Processes = 5;

    public static async Task Measure()
    {
        var one = await InNewProcesses(1);
        var hundred = await InNewProcesses(100);
        Bench.PrintHeader("one repository of 10 methods", "100 of them", "ratio");
        Bench.PrintRow($"{one:N0} ms", $"{hundred:N0} ms", $"{hundred / one:F1}");
    }

    public static async Task MeasureOnce(int repositories)
    {
        var module = AssemblyBuilder.DefineDynamicAssembly(new AssemblyName("Entities"), AssemblyBuilderAccess.Run)
            .DefineDynamicModule("Entities");
        var interfaces = Enumerable.Range(0, repositories).Select(number => Declare(Entity(module, number))).ToList();

        var started = Stopwatch.GetTimestamp();
        var services = new ServiceCollection();
        var builder = services.AddMongoRepositories("mongodb://127.0.0.1:1/unused");
        interfaces.ForEach(builder.AddRepository);
        await using var provider = services.BuildServiceProvider();
        await provider.InitializeMongoRepositoriesAsync();
        interfaces.ForEach(type => provider.GetRequiredService(type));
        Console.WriteLine(Stopwatch.GetElapsedTime(started).TotalMilliseconds.ToString(CultureInfo.InvariantCulture));
    }

    private static async Task<double> InNewProcesses(int repositories)
    {
        var times = new List<double>();
        while (times.Count < Processes)
        {
            string[] arguments = [typeof(Startup).Assembly.Location, ChildCommand, $"{repositories}"];
            var start = new ProcessStartInfo("dotnet", arguments) { RedirectStandardOutput = true };
            using var child = Process.Start(start)!;
            times.Add(double.Parse(await child.StandardOutput.ReadToEndAsync(), CultureInfo.InvariantCulture));
        }

        return Rounds.Median(times);
    }

    private static Type Entity(ModuleBuilder module, int number)
    {
        var entity = module.DefineType($"Entity{number}", TypeAttributes.Public | TypeAttributes.Sealed);
        foreach (var member in typeof(Customer).GetProperties())
        {
            entity.DefineField(member.Name, member.PropertyType, FieldAttributes.Public);
        }

        return entity.CreateType();
    }

    private static Type Declare(Type entity)
    {
        var one = typeof(Task<>).MakeGenericType(entity);
        var many = typeof(Task<>).MakeGenericType(typeof(List<>).MakeGenericType(entity));
        var page = typeof(Task<>).MakeGenericType(typeof(Page<>).MakeGenericType(entity));
        var text = typeof(string);
        EmittedMethod[] methods =
        [
            new("FindByEmailAsync", one, text),
            new("FindByNumberAndActiveAsync", one, typeof(int), typeof(bool)),
            new("FindByNameStartingWithIgnoreCaseAsync", many, text),
            new("FindByAddressCityOrderByJoinedDescAsync", page, text, typeof(PageRequest)),
            new("FindTop10ByScoreBetweenAsync", many, typeof(double), typeof(double)),
            new("FindByTagsContainingOrVisitsGreaterThanAsync", many, text, typeof(long)),
            new("CountByActiveTrueAsync", typeof(Task<long>)),
            new("ExistsByEmailAsync", typeof(Task<bool>), text),
            new("DeleteByJoinedBeforeAsync", typeof(Task<long>), typeof(DateTime)),
            new("NamedAsync", many, text) { Mark = typeof(QueryAttribute), Template = "{ Name: ?0, Active: true }" },
        ];
        return EmittedInterface.Extending(typeof(IRepository<>).MakeGenericType(entity), methods);
    }
}
