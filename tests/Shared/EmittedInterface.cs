using System.Reflection;
using System.Reflection.Emit;

namespace MongoRepo.Tests;

internal sealed record EmittedMethod(string Name, Type Returns, params Type[] Parameters)
{
    /// <summary>The attribute that holds <see cref="Template"/>.</summary>
    public Type? Mark { get; init; }

    public string? Template { get; init; }
}

/// <summary>Declares a repository interface at run time, for tests whose method names are data.</summary>
internal static class EmittedInterface
{
    private const MethodAttributes Abstract = MethodAttributes.Public | MethodAttributes.Abstract
        | MethodAttributes.Virtual | MethodAttributes.HideBySig | MethodAttributes.NewSlot;

    public static Type Declare<TEntity>(params IEnumerable<EmittedMethod> methods)
        where TEntity : class => Extending(typeof(IRepositoryBase<TEntity>), methods);

    public static Type Extending(Type repository, IEnumerable<EmittedMethod> methods)
    {
        var name = new AssemblyName($"Emitted{Guid.NewGuid():N}");
        var type = AssemblyBuilder.DefineDynamicAssembly(name, AssemblyBuilderAccess.Run)
            .DefineDynamicModule("Emitted")
            .DefineType("IEmitted", TypeAttributes.Public | TypeAttributes.Interface | TypeAttributes.Abstract);
        type.AddInterfaceImplementation(repository);
        foreach (var method in methods)
        {
            var declared = type.DefineMethod(method.Name, Abstract, method.Returns, method.Parameters);
            if (method.Mark is { } mark)
            {
                object? argument = mark == typeof(AggregationAttribute) ? new[] { method.Template } : method.Template;
                declared.SetCustomAttribute(new CustomAttributeBuilder(mark.GetConstructors()[0], [argument]));
            }

            for (var position = 1; position <= method.Parameters.Length; position++)
            {
                declared.DefineParameter(position, ParameterAttributes.None, $"p{position}");
            }
        }

        return type.CreateType();
    }

    public static void AddRepository(this MongoRepoBuilder builder, Type type) =>
        typeof(MongoRepoBuilder).GetMethod(nameof(builder.AddRepository))!.MakeGenericMethod(type)
            .Invoke(builder, null);
}
