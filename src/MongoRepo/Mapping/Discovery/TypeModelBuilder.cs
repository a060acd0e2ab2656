using System.Reflection;
using MongoDB.Bson;
using MongoDB.Bson.Serialization;
using MongoDB.Bson.Serialization.Attributes;
using MongoDB.Bson.Serialization.Serializers;
using MongoRepo.Errors;
using MongoRepo.Mapping.References;
using MongoRepo.Mapping.Serializers;

namespace MongoRepo.Mapping.Discovery;

/// <summary>Lays MongoRepo's attributes and options over the driver's view of a type.</summary>
internal sealed class TypeModelBuilder(MappingModel model, Type type, bool isRoot)
{
    public TypeModel Build()
    {
        var levels = Describe();
        var maps = levels.SelectMany(level => level.Members)
            .DistinctBy(Declaration)
            .Where(map => Mark<TransientAttribute>(map) is null && Mark<BsonIgnoreAttribute>(map) is null)
            .ToList();
        var id = FindId(levels.Select(level => level.Map), maps);
        var catchAll = maps.Find(IsCatchAll)
            ?? levels.Select(level => level.Map.ExtraElementsMemberMap).LastOrDefault(map => map is not null);

        var members = maps.Select(map => CreateMember(map, map == id, map == catchAll)).ToList();
        members = type.IsInterface ? [.. members.Select(AsImplemented).OfType<MemberModel>()] : members;
        RefuseClashes(members);
        if (members.Count == 0 && HasHiddenState())
        {
            throw new MappingException(
                $"{type.Display()} has no stored form: it would be stored as an empty document. Mark its fields " +
                "[Field], give it a serializer, or mark the member that holds it [Transient].");
        }

        var creator = type.IsAbstract ? null : Creators.Choose(levels[^1].Map, members);
        return new TypeModel(type, members, creator);
    }

    private bool HasHiddenState() =>
        (type.Namespace?.Split('.')[0] == nameof(System) && !type.IsInterface)
        || (!type.IsAbstract && type.GetFields(BindingFlags.Instance | BindingFlags.NonPublic)
            .Any(field => !field.IsDefined(typeof(TransientAttribute)) && !field.Name.StartsWith('<')));

    // The classes decide how an interface's property is stored. Where they disagree, there is no field to query.
    private MemberModel? AsImplemented(MemberModel declared)
    {
        var classes = model.GetHierarchy(type).Types.Where(each => !each.IsAbstract).ToList();
        var stored = classes.SelectMany(each => model.GetDocumentSerializer(each, isRoot).MappableFields())
            .Where(member => member.Name == declared.Name)
            .DistinctBy(member => member.FieldName)
            .ToList();
        return classes.Count == 0 || declared.IsId ? declared
            : stored is [var only] && only.Type == declared.Type
            ? new MemberModel(declared.Map, declared.Info, only.FieldName, only.Serializer)
            : null;
    }

    // Base classes come first, as their fields do in the document.
    private List<(BsonClassMap Map, List<BsonMemberMap> Members)> Describe()
    {
        var lineage = type.IsInterface ? type.GetInterfaces().Append(type) : type.Lineage().Reverse();
        try
        {
            return [.. lineage.Select(each => ClassMaps.Describe(each, model.Serializers))];
        }
        catch (Exception error) when (error is not MappingException)
        {
            throw new MappingException(
                $"The driver's attributes or conventions cannot be applied to {type.Display()}: {error.Message}",
                error);
        }
    }

    private BsonMemberMap? FindId(IEnumerable<BsonClassMap> levels, List<BsonMemberMap> members)
    {
        var marked = members.Where(member => Mark<IdAttribute>(member) is not null).ToList();
        if (marked.Count > 1)
        {
            throw new MappingException(
                $"{type.Display()} has [Id] on both '{marked[0].MemberName}' and '{marked[1].MemberName}'. " +
                "For a composite id, put the parts in a record and mark one member of that type.");
        }

        var named = members.Find(member => Mark<FieldAttribute>(member)?.Name == "_id");
        var conventional = levels.Select(level => level.IdMemberMap)
            .LastOrDefault(member => members.Contains(member) && Mark<FieldAttribute>(member)?.Name is null);
        var keepsName = !isRoot && model.Options.KeepEmbeddedIdNames
            && conventional is not null && Mark<BsonIdAttribute>(conventional) is null;
        return marked.FirstOrDefault() ?? named ?? (keepsName ? null : conventional);
    }

    private bool IsCatchAll(BsonMemberMap map) => Mark<ExtraFieldsAttribute>(map) is not null
        && (map.MemberType == typeof(BsonDocument) || map.MemberType.IsAssignableTo(typeof(IDictionary<string, object>))
            ? true
            : throw new MappingException(
                $"{type.Display()}.{map.MemberName} has [ExtraFields], so it must be a BsonDocument or a " +
                "Dictionary<string, object>."));

    private MemberModel CreateMember(BsonMemberMap map, bool isId, bool isCatchAll)
    {
        var serializer = ReferenceModel.MarkOf(Declaration(map), map.MemberType) is { } reference
            ? ForReference(map, reference, isId)
            : model.Serializers.Finish(model.Serializers.Adopt(map));
        if (isId && (isRoot || model.Options.FollowsSpringData)
            && serializer is StringSerializer { Representation: BsonType.String }
            && Mark<BsonRepresentationAttribute>(map) is null)
        {
            serializer = StringIdSerializer.Instance;
        }

        return new MemberModel(map, Declaration(map), isId ? "_id" : FieldName(map), serializer)
        {
            IsId = isId,
            IsCatchAll = isCatchAll,
            IsAskedFor = ClassMaps.IsAskedFor(Declaration(map)),
            OmitsNull = map.IgnoreIfNull || model.Options.OmitNulls,
        };
    }

    private IBsonSerializer ForReference(BsonMemberMap map, ReferenceAttribute mark, bool isId)
    {
        var item = ReferenceModel.ItemOf(map.MemberType);
        var reference = new ReferenceModel(model, map.MemberInfo, mark, item);
        var fault = isId ? "is the id. Use another member"
            : Declaration(map).GetCustomAttributes<ReferenceAttribute>().Count() > 1 ? "twice. Keep one attribute"
            : item.IsValueType || item == typeof(string) || item == typeof(object)
            ? $"holds {item.Display()}. Declare it as the entity that it refers to, or as Ref<T>"
            : null;
        if (fault is not null)
        {
            throw new MappingException($"{reference} is marked as a reference, but {fault}.");
        }

        model.Targets.Note(reference.TargetType, mark);
        var kind = reference.IsLazy ? typeof(LazyReferenceSerializer<>) : typeof(EagerReferenceSerializer<>);
        return Around(
            model.Serializers.Adopt(map), Generic.Create<IBsonSerializer>(kind, [reference.TargetType], reference));

        IBsonSerializer Around(IBsonSerializer outer, IBsonSerializer inner) => outer.ValueType == item ? inner
            : outer is IChildSerializerConfigurable container
            ? container.WithChildSerializer(Around(container.ChildSerializer, inner))
            : throw new MappingException($"{reference} is a reference, so it cannot have a serializer of its own.");
    }

    private string FieldName(BsonMemberMap map)
    {
        var name = Mark<FieldAttribute>(map)?.Name ?? Mark<BsonElementAttribute>(map)?.ElementName;

        // The driver renames its own choice of id, which [Id] on another member overrules.
        if (name is null && map.ElementName != map.MemberName && map.ElementName != "_id")
        {
            name = map.ElementName;
        }

        name ??= model.Options.FieldNaming == FieldNaming.CamelCase ? Names.Camel(map.MemberName) : map.MemberName;
        if (name.Length == 0 || name.AsSpan().ContainsAny('.', '\0') || (isRoot && name[0] == '$'))
        {
            throw new MappingException(
                $"{type.Display()}.{map.MemberName} cannot be stored as '{name}': MongoDB reads a dot as a path " +
                "and a leading '$' as an operator. Choose a name that is not empty and has neither.");
        }

        return name;
    }

    private void RefuseClashes(List<MemberModel> members)
    {
        if (members.GroupBy(member => member.FieldName).FirstOrDefault(group => group.Count() > 1) is { } clash)
        {
            throw new MappingException(
                $"{type.Display()} would store both '{clash.First().Name}' and '{clash.Last().Name}' as " +
                $"'{clash.Key}'. Rename one with [Field], or mark it [Transient].");
        }
    }

    private TAttribute? Mark<TAttribute>(BsonMemberMap map)
        where TAttribute : Attribute => Declaration(map).GetCustomAttribute<TAttribute>(inherit: true);

    // Where this type overrides the property, the override may carry attributes of its own.
    private MemberInfo Declaration(BsonMemberMap map) =>
        map.MemberInfo is PropertyInfo { GetMethod: { IsVirtual: true } getter }
            ? type.GetProperties()
                .FirstOrDefault(each => each.GetMethod?.GetBaseDefinition() == getter.GetBaseDefinition())
                ?? map.MemberInfo
            : map.MemberInfo;
}
